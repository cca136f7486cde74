import type { AccessMode } from '../tasks/arg.js';
import { Partition } from './partition.js';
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
const FIELDS = 3;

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

  private readonly segments = new Partition(FIELDS);
  private readonly lists = new TaskLists();
  private task = 0;
  private lastGroup = COMMUTATIVE;
  private collectAt = LEAST_GARBAGE;

  begin(task: number): void {
    this.task = task;
    this.predecessors.clear();
    this.combinedAfter.clear();
    this.groups.clear();
  }

  /** Records an access to the addresses [start, end), which must not be empty. */
  access(kind: number, start: number, end: number): void {
    const { segments, lists, task } = this;
    const first = segments.cut(start);
    if (kind === COMMUTATIVE) this.lastGroup = this.lastGroup === LAST_GROUP ? COMMUTATIVE : this.lastGroup + 1;
    let alone = EMPTY;
    let count = 0;
    for (let segment = first; ; count++) {
      let next = segments.next(segment);
      if (segments.start(next) > end) next = segments.cut(end);
      const { fields } = segments;
      const at = segment * FIELDS;
      const current = fields[at + CURRENT];
      if (kind !== WRITE && Math.min(fields[at + KIND], COMMUTATIVE) === kind) {
        this.dependOn(fields[at + PREVIOUS]);
        if (current === EMPTY || lists.head(current) !== task) {
          if (kind === REDUCTION && current !== EMPTY) this.combinedAfter.add(lists.head(current));
          fields[at + CURRENT] = lists.prepend(task, current);
        }
      } else {
        this.dependOn(current);
        if (alone === EMPTY) alone = lists.prepend(task, EMPTY);
        fields[at + CURRENT] = alone;
        fields[at + KIND] = kind === COMMUTATIVE ? this.lastGroup : kind;
        fields[at + PREVIOUS] = kind === WRITE ? EMPTY : current;
      }
      if (kind === COMMUTATIVE) this.groups.add(fields[at + KIND]);
      if (segments.start(next) === end) break;
      segment = next;
    }
    if (kind === WRITE && count >= MOST_SEGMENTS_KEPT) for (; count > 0; count--) segments.absorbNext(first);
  }

  /** Adds to the predecessors the tasks that a write to [start, end) would wait for, but records no access. */
  probe(start: number, end: number): void {
    const { segments } = this;
    for (let segment = segments.find(start); segments.start(segment) < end; segment = segments.next(segment)) {
      this.dependOn(segments.fields[segment * FIELDS + CURRENT]);
    }
  }

  end(): void {
    this.predecessors.seal();
    this.combinedAfter.seal();
    this.groups.seal();
  }

  /** Forgets every task. */
  clear(): void {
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

  private dependOn(list: number): void {
    const { lists } = this;
    for (let cell = list; cell !== EMPTY; cell = lists.tail(cell)) {
      const other = lists.head(cell);
      if (other !== this.task) this.predecessors.add(other);
    }
  }
}
