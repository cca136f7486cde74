import { isRough } from '../../../report/sampling.js';
import { comparisonTable } from '../common/comparison.js';
import { type Measurement, measureAll, type Point } from '../common/measure.js';
import { markingRough, RoughReads } from '../common/rough.js';
import type { Study } from '../common/study.js';
import { PROBES } from './calibration.js';
import { denser } from './denser.js';
import { distribution } from './distribution.js';
import { effects } from './effects.js';
import { finding } from './finding.js';
import { fit, fitting } from './fitting.js';
import { pointOf, type Runs, SMALLER_VERSIONS } from './programs.js';
import { curves, scaling } from './scaling.js';
import { table3 } from './table3.js';
import { withRaccd } from './with-raccd.js';

const QUICK_PARTS = [table3, scaling, distribution, withRaccd];
const PARTS = [table3, scaling, distribution, effects, fitting, denser, withRaccd];

const ASSUMPTIONS = [
  'The seven figures of the calibration table went into the preset, so they are not results. The machine and the runtime are the same for every program and regime, but the choices below are ours, and the results depend on them.',
  'Runs are at footprint fidelity with sampling, and the figures cover the computation, not the initialisation before it. Every program initialises its data in tasks.',
  'Idle workers poll a ready queue with a spin lock, all that see a new task take the lock in turn, and the nearest gets the task. We chose this model knowing that the paper found most data in one module under DFT, but it has no constant of its own.',
  'Every kernel runs its arithmetic at the peak rate of a core. A core has 10 fill buffers, and a stream prefetcher with 16 lines in flight that starts after 2 misses.',
  'Cholesky and SMI store the lower triangle, and each tile has its own initialising task. For each 256 terms, a tile product passes over its result and packs a panel into a buffer of its worker.',
  "Streamcluster tries 20 candidates on each chunk, in tasks of 5,000 points. Like PARSEC's, it shuffles a chunk's points, here in 32 runs a task. The paper gives none of these three numbers.",
  'Jacobi makes 3 sweeps. The integral histogram has 8-bit pixels and 32-bit counts.',
  'A control message takes 8 bytes and does not wait behind data, which takes 72. A switch has any number of buffers, and its directory twice the entries that a module can cache. A shared cache reports each clean line that it drops, in an HRSP.',
];

const numa: Study = async (context) => {
  const { quick } = context;
  const measured = new Map<string, Measurement>();
  const batch = quick ? 6 : 1;
  const probes = await measureAll(
    context,
    PROBES.map(({ point }) => point),
    batch,
  );
  const runs: Runs = (program, variant) =>
    measured.get(JSON.stringify(pointOf(program, variant, quick))) as Measurement;

  /** Makes the runs that `read` asks for, which it learns by calling it with a stand-in for each that is missing. */
  async function gather(read: (runs: Runs) => unknown): Promise<void> {
    const missing = new Map<string, Point>();
    read((program, variant) => {
      const point = pointOf(program, variant, quick);
      const key = JSON.stringify(point);
      if (!measured.has(key)) missing.set(key, point);
      return measured.get(key) ?? probes[0];
    });
    const results = await measureAll(context, [...missing.values()], batch);
    for (const [index, key] of [...missing.keys()].entries()) measured.set(key, results[index]);
  }

  const parts = quick ? QUICK_PARTS : PARTS;
  // Which runs the tables need depends on the best thread counts, and then on the fit.
  await gather((each) => curves(each, quick));
  if (!quick) await gather(fit);
  await gather((each) => parts.map((part) => part(each, quick)));
  const rough = new RoughReads();
  const read: typeof runs = (program, variant) => {
    const run = runs(program, variant);
    if (isRough(run.after)) rough.figures.add(program.title);
    return run;
  };
  return {
    title:
      'Caheny, Alvarez, Derradji, Valero, Moretó and Casas: "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach"',
    finding: finding(runs, quick),
    tables: [
      comparisonTable(
        'Calibration: Table 2 and the limit of the switches',
        PROBES.map(({ figure }, index) => figure(probes[index])),
      ),
      ...parts.flatMap((part) => markingRough(rough, () => part(read, quick))),
    ],
    assumptions: quick
      ? [`Quick version, with no error bars and not at the paper's sizes: ${SMALLER_VERSIONS}.`, ...ASSUMPTIONS]
      : ASSUMPTIONS,
  };
};

export default numa;
