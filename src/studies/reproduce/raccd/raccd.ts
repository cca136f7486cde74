import { list } from '../../../report/finding.js';
import { markingRough } from '../common/rough.js';
import type { Study } from '../common/study.js';
import { figureTable } from './figures.js';
import { MEASURES } from './measures.js';
import { PUBLISHED_TABLES, storageTable } from './published.js';
import { Results, SAMPLING, SWEEP_SAMPLING, THIN_SAMPLING } from './results.js';
import { SWEEPING } from './runs.js';
import { choicesTable, finding, stackAndCodeTable } from './targets.js';

const MODEL = [
  'Nothing is calibrated: no figure of the paper but its configuration went into the preset, the workloads or the rule for stack and code.',
  "The simulator sees the tasks' data and this runtime's own structures. The paper also counts stack and code, which are an open choice here, and Linux and the Nanos++ runtime, which are not simulated.",
  'Each run starts with empty caches and no page classified: the data is initialised outside the simulation.',
  "Tasks go through one ready queue. Block sizes are not published; the workloads' defaults are used.",
  'Memory answers in 100 cycles. A core overlaps 4 first-level hits and 4 store misses, and waits for every load that misses. These numbers are ours, and every slowdown depends on them. The paper lists no prefetcher, and there is none.',
  'A directory access, or the writing of a new entry, takes energy in proportion to the square root of the capacity. Network traffic is bytes times hops.',
];

const METHOD = [
  `Runs are exact, but for those of ${list([...SWEEPING])} and those that vary the NCRT's latency: these are at footprint fidelity, with one line in ${SWEEP_SAMPLING} and one in ${SAMPLING} simulated. A run in which the directory never evicts also stands for the larger directories.`,
  `No seed changes an exact run on this machine. The range over seeds and K repeats the sampled runs with one line in ${THIN_SAMPLING} and two seeds, at the sizes for which the paper quotes a mean.`,
  `Stack and code are tried with every line simulated, for Full at 1:1 and for RaCCD at 1:1 and 1:256. The other open choices are tried at the quoted sizes with one line in ${THIN_SAMPLING}, and each count is changed by the factor that it changed by there. A footprint has fewer hits than a stencil makes, so this understates the effect of their overlap.`,
  'An error bar in a chart spans the seeds, both values of K and the open choices. A point without one was run only once.',
];

const QUICK = `Quick version: footprint fidelity, with one line in ${THIN_SAMPLING} simulated, and no error bars. It does not see reuse within a task, so it misjudges the cost of a small directory.`;

const raccd: Study = async (context) => {
  const results = await Results.measure(context);
  const sentences = finding(results);
  const warning =
    results.rough.figures.size > 0
      ? ` Runs of ${list([...results.rough.figures])} are rough: sampling cannot promise them within 5%.`
      : '';
  const makers = [
    ...(context.quick ? [] : [choicesTable, stackAndCodeTable]),
    ...PUBLISHED_TABLES,
    storageTable,
    ...MEASURES.map((measure) => (all: Results) => figureTable(all, measure)),
  ];
  return {
    title:
      'Caheny, Alvarez, Valero, Moretó and Casas: "Runtime-Assisted Cache Coherence Deactivation in Task Parallel Programs"',
    finding: sentences + warning,
    tables: makers.flatMap((make) => markingRough(results.rough, () => make(results))),
    assumptions: context.quick ? [QUICK, ...MODEL] : [...MODEL, ...METHOD],
  };
};

export default raccd;
