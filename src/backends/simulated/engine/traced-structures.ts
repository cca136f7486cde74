// The engine's own structures, which also tell what they read and write. They behave as those of the threads back end.

import { FIELDS } from '../../../graph/dependences.js';
import { Partition, recentSlot } from '../../../graph/partition.js';
import { EMPTY, TaskLists } from '../../../graph/task-lists.js';
import type { TaskSet } from '../../../graph/task-set.js';
import type { Heap } from '../../../scheduling/memory/heap.js';
import {
  ARRIVALS,
  FIRST,
  LANE_WORDS,
  LOCK,
  RANKED_ARRIVALS,
  ReadyQueues,
} from '../../../scheduling/memory/ready-queues.js';
import { FAMILY_EDGE, NO_TASK, type Task, TaskTable } from '../../../scheduling/memory/task-table.js';
import type { MapBlocks } from './map-blocks.js';

/** The kinds of access. All but the last two are stores. */
export const FILL = 0;
export const UPDATE = 1;
export const PUSH = 2;
export const POP = 3;
export const ADMIT = 4;
export const MAP_WRITE = 5;
export const MAP_READ = 6;
export const READ = 7;

export interface Listener {
  /** A store to a word of the task heap, which belongs to `owner` or else to a queue. */
  stored(word: number, kind: number, owner: Task): void;
  /** The edge in `cell` is being put on a task's list of successors. */
  linked(predecessor: Task, cell: number): void;
}

export class TracedTable extends TaskTable {
  constructor(
    heap: Heap,
    private readonly listener: Listener,
  ) {
    super(heap);
  }

  override setLink(task: Task, next: Task): void {
    this.listener.stored(task, UPDATE, task);
    super.setLink(task, next);
  }

  override satisfy(task: Task, count: number): boolean {
    this.listener.stored(task, UPDATE, task);
    return super.satisfy(task, count);
  }

  override satisfyCombining(task: Task): boolean {
    this.listener.stored(task, UPDATE, task);
    return super.satisfyCombining(task);
  }

  override childEnded(parent: Task): boolean {
    this.listener.stored(parent, UPDATE, parent);
    return super.childEnded(parent);
  }

  override addSuccessor(task: Task, cell: number, successor: number): number {
    this.listener.linked(task, cell);
    return super.addSuccessor(task, cell, successor);
  }

  /** The cell has just been written too, when the list was turned round. */
  override successorIn(cell: number): number {
    const successor = super.successorIn(cell);
    this.listener.stored(cell, UPDATE, Math.abs(successor) & ~FAMILY_EDGE);
    return successor;
  }
}

export class TracedQueues extends ReadyQueues {
  constructor(
    heap: Heap,
    table: TaskTable,
    count: number,
    private readonly listener: Listener,
  ) {
    super(heap, table, count);
  }

  override push(task: Task, lane: number): void {
    super.push(task, lane);
    const stack = this.table.rank(task) === 0 ? ARRIVALS : RANKED_ARRIVALS;
    this.listener.stored(this.base + lane * LANE_WORDS + stack, PUSH, NO_TASK);
  }

  /** Whoever takes a lane's lock comes here first. */
  protected override admit(at: number): void {
    this.listener.stored(at + LOCK, POP, NO_TASK);
    if (this.words[at + FIRST] === NO_TASK) this.listener.stored(at + ARRIVALS, ADMIT, NO_TASK);
    super.admit(at);
  }
}

// The arrays of a dependence map.
const RECENT = 0;
const STARTS = 1;
const NEXTS = 2;
const SEGMENT_FIELDS = 3;
const LEAF_STARTS = 4;
const LEAF_SEGMENTS = 5;
const LIST_TASKS = 6;
const LIST_TAILS = 7;

export class TracedPartition extends Partition {
  constructor(private readonly blocks: MapBlocks) {
    super(FIELDS);
  }

  override cut(address: number): number {
    const segment = super.cut(address);
    this.blocks.use(RECENT, 4 * recentSlot(address), false);
    this.blocks.use(STARTS, 8 * segment, false);
    return segment;
  }

  /** An access steps through its segments, and updates each. */
  override next(segment: number): number {
    const next = super.next(segment);
    this.blocks.use(NEXTS, 4 * segment, false);
    this.blocks.use(STARTS, 8 * next, false);
    this.blocks.use(SEGMENT_FIELDS, 4 * FIELDS * segment, true);
    return next;
  }

  /** Of a binary search, only the entry that it ends at is told. */
  protected override search(address: number): number {
    const entry = super.search(address);
    this.indexed(entry, false);
    return entry;
  }

  protected override split(entry: number, address: number): number {
    const segment = super.split(entry, address);
    this.indexed(entry + 1, true);
    this.blocks.use(RECENT, 4 * recentSlot(address), true);
    this.blocks.use(STARTS, 8 * segment, true);
    this.blocks.use(NEXTS, 4 * segment, true);
    this.blocks.use(SEGMENT_FIELDS, 4 * FIELDS * segment, true);
    return segment;
  }

  private indexed(entry: number, write: boolean): void {
    this.blocks.use(LEAF_STARTS, 8 * entry, write);
    this.blocks.use(LEAF_SEGMENTS, 4 * entry, write);
  }
}

export class TracedLists extends TaskLists {
  constructor(private readonly blocks: MapBlocks) {
    super();
  }

  override prepend(task: number, tail: number): number {
    const cell = super.prepend(task, tail);
    this.tell(cell, true);
    return cell;
  }

  override addTo(set: TaskSet, list: number, except: number): number {
    for (let cell = list; cell !== EMPTY; cell = this.tails[cell]) this.tell(cell, false);
    return super.addTo(set, list, except);
  }

  private tell(cell: number, write: boolean): void {
    this.blocks.use(LIST_TASKS, 8 * cell, write);
    this.blocks.use(LIST_TAILS, 4 * cell, write);
  }
}
