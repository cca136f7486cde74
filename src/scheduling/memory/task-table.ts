import type { Heap } from './heap.js';

/** A task is the index of its descriptor's first word in the heap. The descriptor is reused after the task ends. */
export type Task = number;
export const NO_TASK = 0;

// A descriptor is this header of one cache line, then the arguments, then edge cells.
/** The first edge cell of the list of successors, plus WATCHED; once the task has ended, `~failure`. */
const SUCCESSORS = 0;
/** Predecessors that have not ended. */
const PENDING = 1;
/** The next task in whichever list holds this one: a queue, a lock's waiters, or a parent's unreleased children. */
const LINK = 2;
const KERNEL = 3;
/** The mark (see `FailureMarks`) of the failures that this task suffered or inherited, or 0. */
const FAILURE = 4;
/** Failures up to this number were reported before the task was spawned, so it does not inherit them. */
const FORGIVEN = 5;
const ID = 6;
const PARENT = 7;
const LANE = 8;
/** Twice the priority, plus 1 for a child. */
const RANK = 9;
/** Children that have not ended. */
const FAMILY = 10;
/** For a reduction: 1 for its own work, plus the earlier reductions that are not combined yet. Otherwise 0. */
const COMBINING = 11;
/** While queued, a branch of the priority heap; after the kernel has run, the first child. */
const BRANCH = 12;
/** The list of commutative locks that the task needs. */
const LOCKS = 13;
/** A second block, for the edges and locks that did not fit. Its first word is its size class. */
const ANNEX = 14;
const SIZE_CLASS = 15;
export const HEADER_WORDS = 16;

/** An edge cell lies in the successor's memory: the next cell, then the successor (negated if it only waits to combine). */
export const CELL_WORDS = 2;
const WATCHED = 1;

/** What `addSuccessor`, `outcome` and `watch` answer for a task that has not ended. */
export const UNFINISHED = -1;

/** The layout of task descriptors, and the atomic steps on them. */
export class TaskTable {
  private readonly words: Int32Array;

  constructor(heap: Heap) {
    this.words = heap.words;
  }

  initialise(task: Task, sizeClass: number, id: number, kernel: number, parent: Task, forgiven: number): void {
    const { words } = this;
    words[task + SUCCESSORS] = 0;
    words[task + KERNEL] = kernel;
    words[task + FAILURE] = 0;
    words[task + FORGIVEN] = forgiven;
    words[task + ID] = id;
    words[task + PARENT] = parent;
    words[task + COMBINING] = 0;
    words[task + BRANCH] = NO_TASK;
    words[task + LOCKS] = 0;
    words[task + ANNEX] = 0;
    words[task + SIZE_CLASS] = sizeClass;
  }

  place(task: Task, lane: number, priority: number): void {
    this.words[task + LANE] = lane;
    this.words[task + RANK] = 2 * priority + (this.parent(task) === NO_TASK ? 0 : 1);
  }

  id(task: Task): number {
    return this.words[task + ID] >>> 0;
  }

  kernel(task: Task): number {
    return this.words[task + KERNEL];
  }

  parent(task: Task): Task {
    return this.words[task + PARENT];
  }

  lane(task: Task): number {
    return this.words[task + LANE];
  }

  priority(task: Task): number {
    return this.words[task + RANK] >> 1;
  }

  /** Higher ranks start first. Children outrank the program's tasks of the same priority. */
  rank(task: Task): number {
    return this.words[task + RANK];
  }

  sizeClass(task: Task): number {
    return this.words[task + SIZE_CLASS];
  }

  link(task: Task): Task {
    return this.words[task + LINK];
  }

  setLink(task: Task, next: Task): void {
    this.words[task + LINK] = next;
  }

  branch(task: Task): Task {
    return this.words[task + BRANCH];
  }

  setBranch(task: Task, branch: Task): void {
    this.words[task + BRANCH] = branch;
  }

  locks(task: Task): number {
    return this.words[task + LOCKS];
  }

  setLocks(task: Task, list: number): void {
    this.words[task + LOCKS] = list;
  }

  annex(task: Task): number {
    return this.words[task + ANNEX];
  }

  setAnnex(task: Task, block: number): void {
    this.words[task + ANNEX] = block;
  }

  failure(task: Task): number {
    return this.words[task + FAILURE];
  }

  forgiven(task: Task): number {
    return this.words[task + FORGIVEN];
  }

  /** Changes the task's failure if it is still `expected`, and returns what it was. */
  replaceFailure(task: Task, expected: number, failure: number): number {
    return Atomics.compareExchange(this.words, task + FAILURE, expected, failure);
  }

  setPending(task: Task, count: number): void {
    this.words[task + PENDING] = count;
  }

  /** True if those were the last things that the task waited for. */
  satisfy(task: Task, count: number): boolean {
    return Atomics.sub(this.words, task + PENDING, count) === count;
  }

  setFamily(task: Task, children: number): void {
    this.words[task + FAMILY] = children;
  }

  /** True if that was the last child. */
  childEnded(parent: Task): boolean {
    return Atomics.sub(this.words, parent + FAMILY, 1) === 1;
  }

  /** Only meaningful until the task's own work is counted off. */
  reduces(task: Task): boolean {
    return this.words[task + COMBINING] !== 0;
  }

  setCombining(task: Task, count: number): void {
    this.words[task + COMBINING] = count;
  }

  /** True if the task's copies may now be combined. */
  satisfyCombining(task: Task): boolean {
    return Atomics.sub(this.words, task + COMBINING, 1) === 1;
  }

  /** UNFINISHED, or the failure (0 for none) that the task ended with. */
  outcome(task: Task): number {
    const head = this.words[task + SUCCESSORS];
    return head < 0 ? ~head : UNFINISHED;
  }

  /** Puts `cell` on the task's list, unless the task has ended. Returns its outcome at that instant. */
  addSuccessor(task: Task, cell: number, successor: number): number {
    const { words } = this;
    let head = words[task + SUCCESSORS];
    while (head >= 0) {
      words[cell] = head & ~WATCHED;
      words[cell + 1] = successor;
      const found = Atomics.compareExchange(words, task + SUCCESSORS, head, cell | (head & WATCHED));
      if (found === head) return UNFINISHED;
      head = found;
    }
    return ~head;
  }

  /** Asks whoever ends the task to wake the host. Returns its outcome at that instant. */
  watch(task: Task): number {
    for (let head = 0; head >= 0; ) {
      const found = Atomics.compareExchange(this.words, task + SUCCESSORS, head, head | WATCHED);
      if (found === head) return UNFINISHED;
      head = found;
    }
    return this.outcome(task);
  }

  /** Ends the task, after which its descriptor may be reused at any moment. Read the result with the next two methods. */
  close(task: Task, failure: number): number {
    return Atomics.exchange(this.words, task + SUCCESSORS, ~failure);
  }

  wasWatched(closed: number): boolean {
    return (closed & WATCHED) !== 0;
  }

  /** Turns the list round, so that successors are released in spawn order. */
  firstCell(closed: number): number {
    const { words } = this;
    let first = 0;
    for (let cell = closed & ~WATCHED; cell !== 0; ) {
      const next = words[cell];
      words[cell] = first;
      first = cell;
      cell = next;
    }
    return first;
  }

  nextCell(cell: number): number {
    return this.words[cell];
  }

  successorIn(cell: number): number {
    return this.words[cell + 1];
  }
}
