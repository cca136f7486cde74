import type { TaskLists } from './task-lists.js';
import { TaskSet } from './task-set.js';

/** For a run of fewer tasks, a join saves too little. */
const WIDE = 64;
/** Every access is compared with the runs of the join. */
const MOST_RUNS = 8;

const NO_RUNS: readonly number[] = [];

/**
 * Notices tasks that wait for the same long runs of others, as the readers of a reduction do. One join can wait for
 * those runs on behalf of them all, so that M tasks after N take M + N steps and edges, and not M × N.
 */
export class SharedRuns {
  /** The tasks that the latest join waits for. */
  members = new Set<number>();
  /** The runs that they make up. */
  private joined = NO_RUNS;
  /** The long runs that the present task waits for, and those of the last task that had any. */
  private present: number[] = [];
  private previous = NO_RUNS;

  constructor(private readonly lists: TaskLists) {}

  /** Runs go by their numbers, which do not outlast a collection. */
  forget(): void {
    if (this.joined.length > 0) this.members = new Set();
    this.joined = NO_RUNS;
    this.previous = NO_RUNS;
  }

  begin(): void {
    if (this.present.length > 0) this.present = [];
  }

  /** Adds a run's tasks to the predecessors, unless the join may stand for them. */
  add(predecessors: TaskSet, run: number, task: number): void {
    const isLong =
      (this.joined.length > 0 && this.joined.includes(run)) || this.lists.addTo(predecessors, run, task) >= WIDE;
    // A run that this task has just joined is new, and so no other task has waited for it.
    if (isLong && this.lists.head(run) !== task && this.present.at(-1) !== run) this.present.push(run);
  }

  /** Whether the task waits for all that the join does. If so its members leave the predecessors; if not, none is missing. */
  end(predecessors: TaskSet, task: number): boolean {
    const { joined, present } = this;
    if (joined.length === 0 || present.length === 0) return false;
    const met = joined.filter((run) => present.includes(run));
    if (met.length === joined.length) predecessors.remove(this.members);
    else for (const run of met) this.lists.addTo(predecessors, run, task);
    return met.length === joined.length;
  }

  /** After a task: if it shares more long runs with the one before than a join stood for, the members of a new join. */
  propose(wasJoined: boolean): TaskSet | undefined {
    const { present, previous } = this;
    if (present.length === 0) return undefined;
    this.previous = present;
    const earlier = new Set(previous);
    const common = [...new Set(present)].filter((run) => earlier.has(run)).slice(0, MOST_RUNS);
    if (common.length <= (wasJoined ? this.joined.length : 0)) return undefined;
    const members = new TaskSet();
    this.joined = common;
    for (const run of this.joined) this.lists.addTo(members, run, -1);
    members.seal();
    this.members = new Set(members.items.subarray(0, members.size));
    return members;
  }
}
