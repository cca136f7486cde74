import type { RuntimeOptions } from '../../../index.js';
import { feedbackPair } from '../../../machine/policies/placement/hints/feedback.js';
import { interleave } from '../../../machine/policies/placement/interleave.js';
import type { SimulatedRunReport } from '../../../runtime/report.js';
import { profileAndRun } from '../../feedback.js';
import { mean } from '../common/comparison.js';
import { during, type Measurement, measure, type Point } from '../common/measure.js';
import type { StudyContext } from '../common/study.js';

export interface Program extends Omit<Point, 'options'> {
  label: string;
}

/** A placement with its keys, and a regime if it is not NAFT. */
export interface Variant {
  set: { placement: string } & Record<string, unknown>;
  regime?: RuntimeOptions['regime'];
}

export interface Setting {
  machine: string;
  set?: Record<string, unknown>;
  regime?: RuntimeOptions['regime'];
}

interface Trial {
  program: Program;
  variant: Variant;
  setting: Setting;
}

/** Of the computation, without the initialisation; but `accuracy` and `policy` are of the whole run. */
export interface Outcome {
  cycles: number;
  interNodeBytes: number;
  remoteReads: number;
  faults: number;
  migrations: number;
  replicas: number;
  /** The mean cycles of an access at its controller, queueing included. */
  dramLatency: number;
  dramEnergy: number;
  accuracy: number;
  policy: Record<string, number>;
}

export const under = (placement: string, set: Record<string, unknown> = {}): Variant => ({
  set: { placement, ...set },
});

/** Several tables share runs. */
const finished = new WeakMap<StudyContext, Map<string, Outcome>>();

/** Runs every program under every variant. The outcomes go by variant, and then by program. */
export async function runGrid(
  context: StudyContext,
  setting: Setting,
  programs: readonly Program[],
  variants: readonly Variant[],
): Promise<Outcome[][]> {
  const known = finished.get(context) ?? new Map<string, Outcome>();
  finished.set(context, known);
  const grid = variants.map((variant) => programs.map((program) => ({ program, variant, setting })));
  const trials = grid.flat().filter((trial) => !known.has(JSON.stringify(trial)));
  // Runs share a process, to share its start-up and its compiled code.
  const size = context.quick ? Math.ceil(trials.length / 2) : 8;
  const batches = Array.from({ length: Math.ceil(trials.length / size) }, (_, i) =>
    trials.slice(i * size, (i + 1) * size),
  );
  const outcomes = (await context.map<Outcome[]>({ module: import.meta.url, name: 'runTrials' }, batches)).flat();
  for (const [index, trial] of trials.entries()) known.set(JSON.stringify(trial), outcomes[index]);
  return grid.map((row) => row.map((trial) => known.get(JSON.stringify(trial)) as Outcome));
}

export async function runTrials(trials: readonly Trial[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const trial of trials) outcomes.push(outcomeOf(await measureTrial(trial)));
  return outcomes;
}

function measureTrial({ program, variant, setting }: Trial): Promise<Measurement> {
  const set = { ...setting.set, ...variant.set };
  const regime = variant.regime ?? setting.regime;
  // Without stealing, every policy meets the same tasks on the same nodes.
  const options: Point['options'] = {
    machine: setting.machine,
    set,
    regime,
    ...(!regime && { steal: { reach: 'none' } }),
  };
  const run = (more: Point['options']): Promise<Measurement> =>
    measure({ ...program, options: { ...options, ...more } });
  if (set.placement === 'feedback') return profileAndRun(feedbackPair(), undefined, (policies) => run({ policies }));
  if (set.placement !== 'interleave') return run({});
  // NAFT refuses interleaved pages by name. Here they are wanted, as a baseline with the same schedule.
  return run({ set: setting.set, policies: { placement: interleave } });
}

function outcomeOf(measurement: Measurement): Outcome {
  const memory = (pick: (counters: SimulatedRunReport['memory']) => number | undefined): number =>
    during(measurement, (report) => pick(report.memory) ?? 0);
  const served = Math.max(
    1,
    memory((m) => m.requests),
  );
  return {
    cycles: during(measurement, ({ cycles }) => cycles),
    interNodeBytes: during(measurement, ({ traffic }) =>
      Object.values(traffic.interNode).reduce((sum, { bytes }) => sum + bytes, 0),
    ),
    remoteReads: memory((m) => m.remote),
    faults: memory((m) => m.faults),
    migrations: memory((m) => m.migrations),
    replicas: memory((m) => m.replicas),
    dramLatency: (memory((m) => m.queueCycles) + memory((m) => m.serviceCycles)) / served,
    dramEnergy: memory((m) => m.energy),
    accuracy: measurement.after.memory.accuracy ?? 0,
    policy: measurement.after.placement ?? {},
  };
}

type Figure = Exclude<keyof Outcome, 'policy'>;

/** The mean over the programs, in percent, of how much lower a figure is than the baseline's. */
export function meanCut(outcomes: readonly Outcome[], baselines: readonly Outcome[], figure: Figure): number {
  return rounded(100 * mean(outcomes.map((outcome, index) => 1 - outcome[figure] / baselines[index][figure])));
}

/** The geometric mean of the speed-ups over the baseline, as a gain in percent. */
export function meanGain(outcomes: readonly Outcome[], baselines: readonly Outcome[]): number {
  return rounded(
    100 * Math.expm1(mean(outcomes.map(({ cycles }, index) => Math.log(baselines[index].cycles / cycles)))),
  );
}

export function meanPercent(outcomes: readonly Outcome[], fraction: (outcome: Outcome) => number): number {
  return rounded(100 * mean(outcomes.map(fraction)));
}

function rounded(percent: number): number {
  return Math.round(10 * percent) / 10;
}

export function programsNote({ machine }: Setting, programs: readonly Program[]): string {
  return `On ${machine}, as means over these programs: ${programs.map(({ label }) => label).join('; ')}.`;
}
