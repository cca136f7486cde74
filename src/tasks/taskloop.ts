import { checkOptions, checkWhole } from '../support/options.js';
import type { Args, Kernel, SpawnArgs, SpawnOptions } from './kernel.js';

export interface LoopRange extends SpawnOptions {
  /** The default is 0. */
  readonly start?: number;
  readonly end: number;
  /** Iterations per task. The default gives each worker about four tasks. */
  readonly grain?: number;
}

interface LoopHost {
  readonly workers: number;
  spawn<A extends Args>(kernel: Kernel<A>, args: SpawnArgs<A>, options?: SpawnOptions): unknown;
}

const TASKS_PER_WORKER = 4;

/**
 * Cuts [start, end) into pieces and spawns one task for each. It does not wait for them. As in a `for` loop, a
 * range that ends at or before its start is empty.
 */
export function taskloop<A extends Args>(
  rt: LoopHost,
  kernel: Kernel<A>,
  range: LoopRange,
  argsOf: (start: number, end: number) => NoInfer<SpawnArgs<A>>,
): void {
  checkOptions('taskloop', range, ['start', 'end', 'grain', 'priority', 'node', 'signal']);
  const { start = 0, end, priority, node, signal } = range;
  checkWhole('taskloop: start', start, -Number.MAX_SAFE_INTEGER);
  checkWhole('taskloop: end', end, -Number.MAX_SAFE_INTEGER);
  const { grain = Math.max(1, Math.ceil((end - start) / (TASKS_PER_WORKER * rt.workers))) } = range;
  checkWhole('taskloop: grain', grain, 1);
  const options = (priority ?? node ?? signal) === undefined ? undefined : { priority, node, signal };
  for (let from = start; from < end; from += grain)
    rt.spawn(kernel, argsOf(from, Math.min(end, from + grain)), options);
}
