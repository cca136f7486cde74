// The worker-set model: processor utilisation under LimitLESS, from one run on a full map. Chaiken, "Mechanisms and
// Interfaces for Software-Extended Coherent Shared Memory", sections 7.1 and 7.2.
import { UsageError } from '../../../../support/errors.js';
import {
  type Acknowledgments,
  acknowledgmentCycles,
  acknowledgmentTraps,
  overflowCycles,
  softwareReadCycles,
  writeCycles,
} from './costs.js';

/** A run on a full map. Its last four fields are the report's `workerSets`. */
export interface WorkerSetRun {
  /** Cycles of work other than memory accesses, over all processors. */
  readonly instructions: number;
  readonly accesses: number;
  /** What every access takes, hit or miss. */
  readonly hitCycles: number;
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** Misses, and their cycles beyond a hit. */
  readonly local: { readonly requests: number; readonly cycles: number };
  readonly remote: { readonly requests: number; readonly cycles: number };
}

export interface LimitlessDesign {
  readonly pointers: number;
  /** Default `hardware`. */
  readonly acks?: Acknowledgments;
  /** Whether the handlers have a processor of their own. Default false. */
  readonly protocolProcessor?: boolean;
}

/** The share of their time in which processors work. */
export interface Utilisation {
  fullMap: number;
  /** If every cycle of a handler is lost to the program. */
  noFeedback: number;
  /** If handlers tend to run while their processor waits for a miss of the same kind. */
  phases: number;
}

function weighted(histogram: readonly number[], cyclesAt: (sharers: number) => number): number {
  return histogram.reduce((sum, count, sharers) => sum + count * cyclesAt(sharers), 0);
}

export function predictUtilisation(run: WorkerSetRun, design: LimitlessDesign): Utilisation {
  check(run, design);
  const { pointers, acks = 'hardware', protocolProcessor = false } = design;
  const readCycles = weighted(run.reads, (sharers) => {
    if (pointers === 0) return softwareReadCycles(sharers);
    // A trap frees the pointers, so one read in pointers + 1 traps from then on.
    return sharers < pointers ? 0 : overflowCycles(pointers) / (sharers === pointers ? 1 : pointers + 1);
  });
  const writingCycles = weighted(run.writes, (sharers) =>
    pointers > 0 && sharers <= pointers
      ? 0
      : writeCycles(pointers, sharers) + acknowledgmentCycles(pointers, acknowledgmentTraps(pointers, acks, sharers)),
  );
  const inHardware = run.accesses * run.hitCycles + run.local.cycles + run.remote.cycles;
  const delay = writingCycles + (pointers === 0 ? readCycles : 0);
  const waiting = inHardware + delay;
  const stolen = protocolProcessor ? 0 : readCycles + writingCycles;
  const noFeedback = run.instructions / (run.instructions + waiting + stolen);

  const remoteShare = waiting === 0 ? 0 : (run.remote.requests * run.hitCycles + run.remote.cycles + delay) / waiting;
  const hidden = (remoteShare * stolen) / (2 * run.instructions);
  // The positive root of hidden·U² + linear·U − 1, in the form that also holds where `hidden` is 0.
  const linear = 1 / noFeedback - hidden;
  const phases = 2 / (linear + Math.sqrt(linear ** 2 + 4 * hidden));
  return { fullMap: run.instructions / (run.instructions + inHardware), noFeedback, phases };
}

function check(run: WorkerSetRun, { pointers, acks = 'hardware' }: LimitlessDesign): void {
  const fail = (problem: string): never => {
    throw new UsageError(`predictUtilisation: ${problem}.`);
  };
  if (!Array.isArray(run.reads) || !Array.isArray(run.writes) || !run.local || !run.remote) {
    fail("the run has no worker sets; simulate it with directory.workerSets=true and pass on the report's workerSets");
  }
  if (!(run.instructions > 0)) fail(`instructions is ${run.instructions}; give the cycles of work, above 0`);
  if (!(run.accesses >= 0 && run.hitCycles >= 0)) fail('accesses and hitCycles must be numbers from 0 up');
  if (!Number.isInteger(pointers) || pointers < 0) fail(`pointers is ${pointers}; give a whole number from 0 up`);
  if (!['hardware', 'last', 'all'].includes(acks)) fail(`acks is ${acks}; give hardware, last or all`);
}
