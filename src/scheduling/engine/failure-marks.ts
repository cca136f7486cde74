import type { Heap } from '../memory/heap.js';
import type { Task, TaskTable } from '../memory/task-table.js';

/** Between two reports by `taskwait`, only this many failures are described; the rest are counted. */
export const MOST_DESCRIBED = 32;
const PARDONS = 1024;
const SEVERAL = 1;

/** A mark stands for the failures that hit a task: twice the latest one's number, plus SEVERAL if there are others. */
export function markOf(number: number): number {
  return 2 * number;
}

/** The highest mark that involves no failure after this one. */
export function highestMark(number: number): number {
  return markOf(number) + SEVERAL;
}

/** The failure's number, if the mark stands for just one. */
export function onlyFailureIn(mark: number): number | undefined {
  return mark & SEVERAL ? undefined : mark >> 1;
}

/** The number of the latest failure that the mark stands for. */
export function latestIn(mark: number): number {
  return mark >> 1;
}

export function combined(one: number, other: number): number {
  return one === 0 || other === 0 || one === other ? one | other : Math.max(one, other) | SEVERAL;
}

/** Numbers the failures from 1, and knows which have been reported, and when. An aborted signal counts as one. */
export class FailureMarks {
  private readonly words: Int32Array;
  private readonly countAt: number;
  private readonly reportedAt: number;
  private readonly describedAt: number;
  /** For failures reported out of turn: pairs of the failure's number and the id of the next task at that moment. */
  private readonly pardonsAt: number;
  /** The same for all of them, on the program's thread. The shared table has room only for the latest. */
  private readonly pardons = new Map<number, number>();

  constructor(
    heap: Heap,
    private readonly table: TaskTable,
  ) {
    this.words = heap.words;
    this.countAt = heap.reserve(3);
    this.reportedAt = this.countAt + 1;
    this.describedAt = this.countAt + 2;
    this.pardonsAt = heap.reserve(2 * PARDONS);
  }

  get count(): number {
    return Atomics.load(this.words, this.countAt);
  }

  /** Every failure up to this one has been reported. */
  get reported(): number {
    return this.words[this.reportedAt];
  }

  add(): number {
    return Atomics.add(this.words, this.countAt, 1) + 1;
  }

  /** Whether one more failure may be described. */
  takeDescription(): boolean {
    const { words, describedAt } = this;
    return words[describedAt] < MOST_DESCRIBED && Atomics.add(words, describedAt, 1) < MOST_DESCRIBED;
  }

  /** `kept` descriptions are still waiting to be reported. */
  renewDescriptions(kept: number): void {
    Atomics.store(this.words, this.describedAt, kept);
  }

  reportUpTo(number: number): void {
    const { pardons } = this;
    let last = Math.max(number, this.reported);
    for (let each = this.reported + 1; each <= last && pardons.size > 0; each++) pardons.delete(each);
    while (pardons.delete(last + 1)) last++;
    Atomics.store(this.words, this.reportedAt, last);
  }

  reportOne(number: number, nextTaskId: number): void {
    const { words } = this;
    const at = this.pardonAt(number);
    if (number <= this.reported || this.pardons.has(number)) return;
    this.pardons.set(number, nextTaskId);
    Atomics.store(words, at + 1, nextTaskId);
    Atomics.store(words, at, number);
    this.reportUpTo(this.reported);
  }

  /** False if the mark's failures had been reported at the moment when `reported` and the next task's id were these. */
  concerns(mark: number, reported: number, taskId: number): boolean {
    if (mark <= highestMark(reported)) return false;
    const number = onlyFailureIn(mark);
    if (number === undefined) return true;
    const at = this.pardonAt(number);
    const from = Atomics.load(this.words, at) === number ? this.words[at + 1] : this.pardons.get(number);
    return from === undefined || ((taskId - from) | 0) < 0;
  }

  /** Passes failures on to the task, unless they were reported before it was spawned, or for a child its first ancestor. */
  inherit(task: Task, mark: number): void {
    const { table } = this;
    if (!this.concerns(mark, table.forgiven(task), table.id(this.rootOf(task, mark)))) return;
    for (let seen = 0; ; ) {
      const found = table.replaceFailure(task, seen, combined(seen, mark));
      if (found === seen) return;
      seen = found;
    }
  }

  /** Only a failure that was reported out of turn makes the id matter, and a family may be very deep. */
  private rootOf(task: Task, mark: number): Task {
    return this.words[this.pardonAt(latestIn(mark))] === latestIn(mark) ? this.table.root(task) : task;
  }

  private pardonAt(number: number): number {
    return this.pardonsAt + 2 * (number % PARDONS);
  }
}
