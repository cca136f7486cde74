import { comparisonTable, factorBetween } from '../common/comparison.js';
import { measureDistinct } from '../common/measure.js';
import type { Study } from '../common/study.js';
import { PROBES } from './calibration.js';
import { distribution } from './distribution.js';
import { CONCENTRATES_FROM, PROGRAMS, pointOf, type Runs, SMALLER_VERSIONS } from './programs.js';
import { scaling } from './scaling.js';
import { BASELINES, sensitivity, table3, table3Row } from './table3.js';
import { withRaccd } from './with-raccd.js';

const PARTS = [table3, sensitivity, scaling, distribution, withRaccd];

const ASSUMPTIONS = [
  'Only the calibration table went into the preset. Everything else is a prediction, with the same machine for every program and regime.',
  'Runs are at footprint fidelity with sampling, and the figures cover the computation, not the initialisation before it.',
  `Under DFT from ${CONCENTRATES_FROM} threads on, one task initialises the data of every program but Jacobi, since the paper found their data in one module. All other runs initialise in tasks.`,
  'Cholesky and SMI store the lower triangle, and each tile has its own initialising task. A tile product passes over its result once for each 256 terms.',
  'Every kernel runs its arithmetic at the peak rate of a core.',
  "Streamcluster tries 20 candidates on each chunk, in tasks of 5,000 points. Like PARSEC's, it shuffles a chunk's points, here in 32 runs a task.",
  'Jacobi makes 3 sweeps. The integral histogram has 8-bit pixels and 32-bit counts.',
  'A control message takes 8 bytes and a data message 72. A switch directory has twice the entries that a module can cache.',
];

function finding(runs: Runs): string {
  const pairs = PROGRAMS.flatMap((program) =>
    BASELINES.map((regime) => ({
      published: program.table3[regime],
      ours: table3Row(runs(program, { regime: 'naft' }), runs(program, { regime })),
    })),
  );
  const faster = pairs.filter(({ ours }) => ours[0] > 1).length;
  const speedUps = pairs.filter(({ ours, published }) => factorBetween(ours[0], published[0]) <= 1.5).length;
  const totals = pairs.filter(({ ours, published }) => Math.abs(ours[4] - published[4]) <= 15).length;
  return `NAFT is faster in ${faster} of the ${pairs.length} comparisons of Table 3; ${speedUps} speed-ups are within a factor of 1.5 of the published ones, and ${totals} changes in total movement within 15 points.`;
}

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
      ...PARTS.flatMap((part) => part.tables(runs, quick)),
    ],
    assumptions: quick
      ? [`Quick version, not at the paper's sizes: ${SMALLER_VERSIONS}.`, ...ASSUMPTIONS]
      : ASSUMPTIONS,
  };
};

export default numa;
