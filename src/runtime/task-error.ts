import { type Failure, unpackThrown } from '../scheduling/engine/failure.js';
import { MOST_DESCRIBED } from '../scheduling/engine/failure-marks.js';
import { show } from '../support/options.js';

/** Why a `taskwait` or a `submit` rejects. `cause` is what the kernel threw, with its name, code and stack. */
export class TaskError extends Error {
  override readonly name: string = 'TaskError';
  readonly kernel: string;
  /** The failed task's id. */
  readonly task: number;
  /** The first few of the other failures that the same `taskwait` reports. */
  readonly others: readonly TaskError[];

  /** @internal `total` counts all the failures reported, described or not. `skipped` is the kernel of a task that the failure stopped. */
  constructor([first, ...others]: readonly Failure[], total: number, skipped?: string) {
    const cause = unpackThrown(first.thrown);
    const why =
      cause instanceof Error
        ? cause.message
        : `it threw ${typeof cause === 'string' ? JSON.stringify(cause) : show(cause)}`;
    const more = total > 1 ? ` (and ${total - 1} more ${total === 2 ? 'task' : 'tasks'} failed)` : '';
    const effect = skipped === undefined ? '' : `task "${skipped}" was skipped, because `;
    super(`${effect}task "${first.kernel}" failed: ${why}${more}`, { cause });
    this.kernel = first.kernel;
    this.task = first.task;
    this.others = others.slice(0, MOST_DESCRIBED - 1).map((other) => new TaskError([other], 1));
  }
}
