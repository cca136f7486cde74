import type { Table } from '../../../report/study.js';
import { measureDistinct } from '../common/measure.js';
import { markingRough } from '../common/rough.js';
import type { Study } from '../common/study.js';
import { PUBLISHED_TABLES, storageTable } from './published.js';
import {
  KNN_SAMPLING,
  type Metric,
  Metrics,
  MODE_KEYS,
  MODES,
  type Mode,
  meanOf,
  PROGRAM_NAMES,
  pointOf,
  RATIOS,
  SAMPLING,
  VARIANTS,
} from './runs.js';

const ASSUMPTIONS = [
  'No figure of the paper but its configuration went into the preset or the workloads.',
  "The simulator sees the tasks' data and the runtime's own structures. The paper also counts stack, instruction and operating-system traffic, all of it coherent, so RaCCD looks better here.",
  'Each run starts with empty caches and no page classified: the data is initialised outside the simulation.',
  "Tasks go through one ready queue. Block sizes are not published; the workloads' defaults are used.",
  'Memory answers in 100 cycles, and a core overlaps up to 4 misses of its stores and sequential loads. The paper gives no memory latency, and lists no prefetcher; ours is perfect.',
  'A core overlaps 4 first-level hits (l1.overlap). That number is ours, and every slowdown depends on it, since it sets the time that the hits take.',
  `Runs are exact, but for KNN's and those that vary the NCRT's latency: these are at footprint fidelity, with one line in ${KNN_SAMPLING} and one in ${SAMPLING} simulated.`,
  'A directory access, or the writing of a new entry, takes energy in proportion to the square root of the capacity. Network traffic is bytes times hops.',
];

function byProgram(m: Metrics): Table {
  const columns: Record<string, Metric> = {
    'Never coherent, PT': m.neverCoherent('pt'),
    'Never coherent, RaCCD': m.neverCoherent('raccd'),
    'Accesses left, PT': m.directoryAccesses(['pt', 1]),
    'Accesses left, RaCCD': m.directoryAccesses(['raccd', 1]),
    'Slowdown, Full 1:256': m.slowdown(['full', 256]),
    'Slowdown, RaCCD 1:64': m.slowdown(['raccd', 64]),
  };
  const metrics = Object.values(columns);
  return {
    title: 'Each program',
    columns: [{ title: 'Program' }, ...Object.keys(columns).map((title) => ({ title, format: 'percent' as const }))],
    rows: [
      ...PROGRAM_NAMES.map((program) => [program, ...metrics.map((metric) => metric(program) / 100)]),
      ['Mean', ...metrics.map((metric) => meanOf(metric) / 100)],
    ],
  };
}

function meansByRatio(m: Metrics): Table {
  return byRatio('Means by directory size', {
    Slowdown: (mode, ratio) => m.slowdown([mode, ratio]),
    'LLC hit rate': (mode, ratio) => m.llcHitRate([mode, ratio]),
    'Growth of traffic': (mode, ratio) => m.trafficGrowth(mode, ratio),
  });
}

function directoryByRatio(m: Metrics): Table {
  return byRatio("The directory's work by its size, against full coherence at 1:1", {
    'Directory accesses': (mode, ratio) => m.directoryAccesses([mode, ratio]),
    'Directory energy': (mode, ratio) => (program) => 100 - m.energySaved([mode, ratio])(program),
  });
}

function byRatio(title: string, metrics: Record<string, (mode: Mode, ratio: number) => Metric>): Table {
  const measures = Object.entries(metrics);
  return {
    title,
    columns: [
      { title: 'Measure' },
      { title: 'Coherence' },
      ...RATIOS.map((ratio) => ({ title: `1:${ratio}`, format: 'percent' as const })),
    ],
    rows: measures.flatMap(([name, metric]) =>
      MODE_KEYS.map((mode) => [name, MODES[mode], ...RATIOS.map((ratio) => meanOf(metric(mode, ratio)) / 100)]),
    ),
    charts: measures.map(([name, metric]) => ({
      kind: 'bars',
      title: name,
      x: 'Directory entries to cache lines',
      y: `${name}, %`,
      points: RATIOS.flatMap((ratio) =>
        MODE_KEYS.map((mode) => ({ x: `1:${ratio}`, y: meanOf(metric(mode, ratio)), series: MODES[mode] })),
      ),
    })),
  };
}

const raccd: Study = async (context) => {
  const { quick } = context;
  const points = PROGRAM_NAMES.flatMap((program) => VARIANTS.map((variant) => pointOf(program, variant, quick)));
  const measured = await measureDistinct(context, points, quick ? VARIANTS.length : 6);
  const m = new Metrics((program, variant) => measured(pointOf(program, variant, quick)));
  const tables = [...PUBLISHED_TABLES, storageTable, byProgram, meansByRatio, directoryByRatio].flatMap((table) =>
    markingRough((read) => [table(new Metrics((program, variant) => read(program, m.run(program, variant))))]),
  );
  const shown = (metric: Metric): string => `${meanOf(metric).toFixed(1)}%`;
  const shortCut = `Quick version: footprint fidelity, with one line in ${SAMPLING} simulated. It does not see reuse within a task, so it understates the cost of a small directory.`;
  return {
    title:
      'Caheny, Alvarez, Valero, Moretó and Casas: "Runtime-Assisted Cache Coherence Deactivation in Task Parallel Programs"',
    finding: `RaCCD leaves ${shown(m.directoryAccesses(['raccd', 1]))} of the directory accesses and PT ${shown(m.directoryAccesses(['pt', 1]))}; RaCCD costs ${shown(m.slowdown(['raccd', 64]))} in time with a directory of 1:64, and full coherence ${shown(m.slowdown(['full', 256]))} with one of 1:256. RaCCD looks far better than in the paper, where it leaves 26% of the accesses and costs 10% at 1:256, against ${shown(m.slowdown(['raccd', 256]))} here.`,
    tables,
    assumptions: quick ? [shortCut, ...ASSUMPTIONS] : ASSUMPTIONS,
  };
};

export default raccd;
