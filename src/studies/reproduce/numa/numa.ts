import { comparisonTable } from '../common/comparison.js';
import { measureDistinct } from '../common/measure.js';
import { markingRough } from '../common/rough.js';
import type { Study } from '../common/study.js';
import { PROBES } from './calibration.js';
import { distribution } from './distribution.js';
import { finding } from './finding.js';
import { CONCENTRATES_FROM, PROGRAMS, pointOf, type Runs, SMALLER_VERSIONS } from './programs.js';
import { repeats } from './repeats.js';
import { scaling } from './scaling.js';
import { sensitivity, table3 } from './table3.js';
import { withRaccd } from './with-raccd.js';

const PARTS = [table3, repeats, sensitivity, scaling, distribution, withRaccd];

const ASSUMPTIONS = [
  'The seven figures of the calibration table went into the preset, so they are not results. The machine is the same for every program and regime, but the choices below are ours, and the results depend on them.',
  'Runs are at footprint fidelity with sampling, and the figures cover the computation, not the initialisation before it. Sampling cannot promise 5%. Only the speed-ups and totals of Table 3 are repeated with a second seed and sampling factor.',
  `Under DFT from ${CONCENTRATES_FROM} threads on, one task initialises the data of every program but Jacobi, since the paper found their data in one module. That finding is an input here, so those runs are not predictions. All other runs initialise in tasks.`,
  'Cholesky and SMI store the lower triangle, and each tile has its own initialising task. A tile product passes over its result once for each 256 terms.',
  'Every kernel runs its arithmetic at the peak rate of a core. A core overlaps up to 10 misses, and its prefetcher is perfect.',
  "Streamcluster tries 20 candidates on each chunk, in tasks of 5,000 points. Like PARSEC's, it shuffles a chunk's points, here in 32 runs a task. The paper gives none of these three numbers.",
  'Jacobi makes 3 sweeps. The integral histogram has 8-bit pixels and 32-bit counts.',
  'A control message takes 8 bytes and a data message 72. A switch directory has twice the entries that a module can cache.',
];

const numa: Study = async (context) => {
  const { quick } = context;
  const points = PROGRAMS.flatMap((program) =>
    PARTS.flatMap((part) => part.variants(program, quick)).map((variant) => pointOf(program, variant, quick)),
  );
  const measured = await measureDistinct(context, [...points, ...PROBES.map(({ point }) => point)], quick ? 6 : 1);
  const runs: Runs = (program, variant) => measured(pointOf(program, variant, quick));
  const calibration = PROBES.map(({ point, figure }) => figure(measured(point)));
  return {
    title:
      'Caheny, Alvarez, Derradji, Valero, Moretó and Casas: "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach"',
    finding: finding(runs),
    tables: [
      comparisonTable('Calibration: Table 2 and the limit of the switches', calibration),
      ...PARTS.flatMap((part) =>
        markingRough((read) => part.tables((program, variant) => read(program.title, runs(program, variant)), quick)),
      ),
    ],
    assumptions: quick
      ? [`Quick version, with no repeats and not at the paper's sizes: ${SMALLER_VERSIONS}.`, ...ASSUMPTIONS]
      : ASSUMPTIONS,
  };
};

export default numa;
