import type { AccessMode } from '../tasks/arg.js';
import { Partition } from './partition.js';
import { SharedRuns } from './shared-runs.js';
import { EMPTY, TaskLists } from './task-lists.js';
import { TaskSet } from './task-set.js';

/** How an access orders tasks. Accesses of one kind need no order among themselves, unless they are writes. */
export const WRITE = 0;
export const READ = 1;
export const CONCURRENT = 2;
export const REDUCTION = 3;
export const COMMUTATIVE = 4;
export const UNTRACKED = -1;

export const ACCESS_KINDS: Readonly<Record<AccessMode, number>> = {
  in: READ,
  out: WRITE,
  inout: WRITE,
  concurrent: CONCURRENT,
  reduction: REDUCTION,
  commutative: COMMUTATIVE,
  untracked: UNTRACKED,
};

// A segment's fields: the latest run of accesses of one kind, that kind, and the run before it.
// A commutative run stores its group's number, which is COMMUTATIVE or more, as its kind.
const CURRENT = 0;
const KIND = 1;
const PREVIOUS = 2;
export const FIELDS = 3;

/** A write over more segments than this joins them. Fewer are left, since halos would be cut again at once. */
const MOST_SEGMENTS_KEPT = 8;
const LEAST_GARBAGE = 1 << 14;
const LAST_GROUP = 2 ** 30;

/**
 * Regions in, edges out. Tasks are numbered in spawn order; for each, call `begin`, `access` for every run of bytes,
 * and `end`, then read the results.
 */
export class Dependences {
  /** The tasks that must end before this one starts. */
  readonly predecessors = new TaskSet();
  /** The reductions whose copies must be combined before this task's. They do not delay its start. */
  readonly combinedAfter = new TaskSet();
  /** The commutative groups that the task has joined. Only one task of a group may run at a time. */
  readonly groups = new TaskSet();

  readonly shared: SharedRuns;
  /** Whether the task also waits for `shared.members`, which are then not among its predecessors. */
  isJoined = false;

  private task = 0;
  private mayJoin = false;
  private lastGroup = COMMUTATIVE;
  private collectAt = LEAST_GARBAGE;

  constructor(
    private readonly segments = new Partition(FIELDS),
    private readonly lists = new TaskLists(),
  ) {
    this.shared = new SharedRuns(lists);
  }

  begin(task: number, mayJoin = false): void {
    this.task = task;
    this.mayJoin = mayJoin;
    this.shared.begin();
    this.predecessors.clear();
    this.combinedAfter.clear();
    this.groups.clear();
  }

  /** Records an access to the addresses [start, end), which must not be empty. */
  access(kind: number, start: number, end: number): void {
    const first = this.segments.cut(start);
    const stop = this.segments.cutAfter(first, end);
    if (kind === WRITE) this.write(first, stop);
    else this.share(kind, first, stop);
  }

  /** Adds to the predecessors the tasks that a write to [start, end) would wait for, but records no access. */
  probe(start: number, end: number): void {
    const { segments } = this;
    for (let segment = segments.find(start); segments.start(segment) < end; segment = segments.next(segment)) {
      this.lists.addTo(this.predecessors, segments.fields[segment * FIELDS + CURRENT], this.task);
    }
  }

  /**
   * Tells, for each part of [start, end), the run of tasks that a read or a write there would wait for. Equal numbers are
   * equal runs, until the next collection.
   */
  conflicts(kind: number, start: number, end: number, visit: (run: number, from: number, to: number) => void): void {
    const { segments } = this;
    for (let segment = segments.find(start); segments.start(segment) < end; segment = segments.next(segment)) {
      const at = segment * FIELDS;
      const run = segments.fields[at + (kind === READ && segments.fields[at + KIND] === READ ? PREVIOUS : CURRENT)];
      const [from, to] = [segments.start(segment), segments.start(segments.next(segment))];
      if (run !== EMPTY) visit(run, Math.max(start, from), Math.min(end, to));
    }
  }

  /** Adds a run's tasks to the set, apart from the present one. */
  addRun(set: TaskSet, run: number): void {
    this.lists.addTo(set, run, this.task);
  }

  /** Makes any access to [start, end) wait for the present task, beside other such tasks. It must come before them all. */
  guard(start: number, end: number): void {
    const { segments } = this;
    const first = segments.cut(start);
    const stop = segments.cutAfter(first, end);
    for (let segment = first; segment !== stop; segment = segments.next(segment)) {
      const at = segment * FIELDS + CURRENT;
      segments.fields[at] = this.lists.prepend(this.task, segments.fields[at]);
    }
  }

  end(): void {
    this.isJoined = this.shared.end(this.predecessors, this.task);
    this.predecessors.seal();
    this.combinedAfter.seal();
    this.groups.seal();
  }

  /** Forgets every task. */
  clear(): void {
    this.shared.forget();
    this.segments.clear();
    this.lists.clear();
    this.collectAt = LEAST_GARBAGE;
  }

  get needsCollection(): boolean {
    return this.lists.size >= this.collectAt;
  }

  /** Frees what is no longer reachable, and forgets the tasks before `oldest`. Call it between tasks. */
  collect(oldest: number): void {
    const { segments, lists } = this;
    const { fields } = segments;
    this.shared.forget();
    lists.startMarking();
    for (let segment = 0; segments.start(segment) < Infinity; segment = segments.next(segment)) {
      lists.mark(fields[segment * FIELDS + CURRENT]);
      lists.mark(fields[segment * FIELDS + PREVIOUS]);
    }
    lists.compact(oldest);
    let count = 0;
    for (let before = -1, segment = 0; segments.start(segment) < Infinity; segment = segments.next(before)) {
      const at = segment * FIELDS;
      fields[at + CURRENT] = lists.movedTo(fields[at + CURRENT]);
      fields[at + PREVIOUS] = lists.movedTo(fields[at + PREVIOUS]);
      // The previous run is older than the current one, so it is forgotten first.
      if (before >= 0 && fields[at + CURRENT] === EMPTY && fields[before * FIELDS + CURRENT] === EMPTY) {
        segments.absorbNext(before);
      } else {
        before = segment;
        count++;
      }
    }
    this.collectAt = LEAST_GARBAGE + 2 * lists.size + count;
  }

  private write(first: number, stop: number): void {
    const { segments, lists, task } = this;
    const { fields } = segments;
    const alone = lists.prepend(task, EMPTY);
    let count = 0;
    for (let segment = first; segment !== stop; segment = segments.next(segment), count++) {
      const at = segment * FIELDS;
      this.waitFor(fields[at + CURRENT]);
      fields[at + CURRENT] = alone;
      fields[at + KIND] = WRITE;
      fields[at + PREVIOUS] = EMPTY;
    }
    if (count > MOST_SEGMENTS_KEPT) for (; count > 1; count--) segments.absorbNext(first);
  }

  /** Joins each segment's current run if that is of the same kind, and else starts a new one. */
  private share(kind: number, first: number, stop: number): void {
    const { segments } = this;
    const { fields } = segments;
    const newKind = kind === COMMUTATIVE ? this.newGroup() : kind;
    // Neighbouring segments often have the same run, and then get the same new one.
    let before = -1;
    let after = EMPTY;
    for (let segment = first; segment !== stop; segment = segments.next(segment)) {
      const at = segment * FIELDS;
      if (Math.min(fields[at + KIND], COMMUTATIVE) !== kind) {
        fields[at + KIND] = newKind;
        fields[at + PREVIOUS] = fields[at + CURRENT];
        fields[at + CURRENT] = EMPTY;
      }
      this.waitFor(fields[at + PREVIOUS]);
      if (fields[at + CURRENT] !== before) {
        before = fields[at + CURRENT];
        after = this.joined(kind, before);
      }
      fields[at + CURRENT] = after;
      if (kind === COMMUTATIVE) this.groups.add(fields[at + KIND]);
    }
  }

  private waitFor(run: number): void {
    if (this.mayJoin) this.shared.add(this.predecessors, run, this.task);
    else this.lists.addTo(this.predecessors, run, this.task);
  }

  private joined(kind: number, run: number): number {
    if (run !== EMPTY) {
      const latest = this.lists.head(run);
      if (latest === this.task) return run;
      if (kind === REDUCTION) this.combinedAfter.add(latest);
    }
    return this.lists.prepend(this.task, run);
  }

  private newGroup(): number {
    this.lastGroup = this.lastGroup === LAST_GROUP ? COMMUTATIVE : this.lastGroup + 1;
    return this.lastGroup;
  }
}
