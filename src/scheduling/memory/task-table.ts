import type { Heap } from './heap.js';

/** A task is the index of its descriptor's first word in the heap. The descriptor is reused after the task ends. */
export type Task = number;
export const NO_TASK = 0;

// A descriptor is this header of one cache line, then the arguments, then edge cells.
/** The first edge cell of the list of successors, plus WATCHED; once the task has ended, `~failure`. */
const SUCCESSORS = 0;
/** Predecessors that have not ended. */
const PENDING = 1;
/**
 * The next task in whichever list holds this one: a queue, a lock's waiters, or a parent's unreleased children. Once its
 * kernel has started, the latest of its blocks of scratch storage.
 */
const LINK = 2;
/** The kernel's id, then a byte each for the descriptor's size class and its flags. */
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
/** Children and gates that have not ended. */
const FAMILY = 10;
/** For a reduction: 1 for its own work, plus the earlier reductions that are not combined yet. Otherwise 0. */
const COMBINING = 11;
/** While queued, a branch of the priority heap; after the kernel has run, the first child. */
const BRANCH = 12;
/** The list of commutative locks that the task needs. */
const LOCKS = 13;
/** A second block, for the edges and locks that did not fit. Its first word is its size class. */
const ANNEX = 14;
/** A block for what few tasks have: see `Extras`. */
const EXTRA = 15;
export const HEADER_WORDS = 16;

const SIZE_SHIFT = 16;
const FLAG_SHIFT = 24;
/** The program awaits its result. */
export const SUBMITTED = 1;
export const HAS_SCRATCH = 2;
/** It has no kernel, and ends as soon as its predecessors have. */
export const GATE = 4;
export const HAS_GATES = 8;
/** The descriptor serves for one round of a replay after another, and ends with the last. */
export const REPEATS = 16;
export const CANCELLABLE = 32;

/**
 * An edge cell lies in the successor's memory: the next cell, then the successor. That is negated if it only waits to
 * combine, and has FAMILY_EDGE added if it only waits to end.
 */
export const CELL_WORDS = 2;
export const FAMILY_EDGE = 1;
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
    words[task + KERNEL] = kernel | (sizeClass << SIZE_SHIFT);
    words[task + FAILURE] = 0;
    words[task + FORGIVEN] = forgiven;
    words[task + ID] = id;
    words[task + PARENT] = parent;
    words[task + COMBINING] = 0;
    words[task + BRANCH] = NO_TASK;
    words[task + LOCKS] = 0;
    words[task + ANNEX] = 0;
    words[task + EXTRA] = 0;
  }

  /** Makes a task that has done its work ready to do it again, as another. */
  renew(task: Task, idStep: number, pending: number, combining: number): void {
    const { words } = this;
    words[task + ID] += idStep;
    words[task + PENDING] = pending;
    words[task + COMBINING] = combining;
    words[task + BRANCH] = NO_TASK;
  }

  flags(task: Task): number {
    return this.words[task + KERNEL] >> FLAG_SHIFT;
  }

  /** Only the thread that spawns, runs or ends the task may change its flags. */
  setFlags(task: Task, flags: number): void {
    this.words[task + KERNEL] = (this.words[task + KERNEL] & ((1 << FLAG_SHIFT) - 1)) | (flags << FLAG_SHIFT);
  }

  extra(task: Task): number {
    return this.words[task + EXTRA];
  }

  setExtra(task: Task, block: number): void {
    this.words[task + EXTRA] = block;
  }

  place(task: Task, lane: number, priority: number): void {
    this.words[task + LANE] = lane;
    this.words[task + RANK] = 2 * priority + (this.parent(task) === NO_TASK ? 0 : 1);
  }

  /** Only a task that is not in a queue, or that will be queued again, can change its lane. */
  changeLane(task: Task, lane: number): void {
    if (this.words[task + PENDING] > 0 || this.flags(task) & REPEATS) this.words[task + LANE] = lane;
  }

  id(task: Task): number {
    return this.words[task + ID] >>> 0;
  }

  kernel(task: Task): number {
    return this.words[task + KERNEL] & ((1 << SIZE_SHIFT) - 1);
  }

  parent(task: Task): Task {
    return this.words[task + PARENT];
  }

  /** The task of the program's that this one is, or descends from. */
  root(task: Task): Task {
    let root = task;
    while (this.parent(root) !== NO_TASK) root = this.parent(root);
    return root;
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
    return (this.words[task + KERNEL] >> SIZE_SHIFT) & 0xff;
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

  /** Only while no other thread can reach the task. */
  setFailure(task: Task, failure: number): void {
    this.words[task + FAILURE] = failure;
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

  family(task: Task): number {
    return this.words[task + FAMILY];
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
