import { Dependences } from '../../../graph/dependences.js';
import type { Structures } from '../../../scheduling/engine/driver.js';
import type { Heap } from '../../../scheduling/memory/heap.js';
import type { ReadyQueues } from '../../../scheduling/memory/ready-queues.js';
import type { Task, TaskTable } from '../../../scheduling/memory/task-table.js';
import { BLOCK_BYTES, heapBlock, MAP_ARRAYS } from './runtime-addresses.js';
import {
  FILL,
  type Listener,
  TracedLists,
  TracedPartition,
  TracedQueues,
  TracedTable,
  UPDATE,
} from './traced-structures.js';

/** In order: for each, the address of its block plus its kind. */
export type Accesses = readonly number[];

/** What the engine did to spawn a task. */
export interface Creation {
  readonly argumentWords: number;
  /** The blocks of the dependence map, each as `block * MAP_ARRAYS + array`; complemented if it was written. */
  readonly map: readonly number[];
  /** For each edge, its predecessor and then its cell. */
  readonly edges: number[];
}

const NOTHING: Accesses = [];

/**
 * Keeps what the engine reads and writes, until a simulated core gets round to it. The program spawns its tasks ahead of
 * simulated time, so each has a record of its own. Any other call into the engine lies between `begin` and `end`.
 */
export class RuntimeTrace implements Structures, Listener {
  /** Of the tasks that are spawned, but do not exist yet in simulated time. */
  private readonly creations = new Map<Task, Creation>();
  private latest: Creation | undefined;
  /** The map's blocks that were used since the last spawn, and whether each was written. */
  private readonly mapBlocks = new Map<number, boolean>();
  private isOn = false;
  private accesses: number[] = [];

  table(heap: Heap): TaskTable {
    return new TracedTable(heap, this);
  }

  queues(heap: Heap, table: TaskTable, count: number): ReadyQueues {
    return new TracedQueues(heap, table, count, this);
  }

  dependences(): Dependences {
    return new Dependences(new TracedPartition(this), new TracedLists(this));
  }

  /** The map has been searched for this task, and its edges come next. */
  spawned(task: Task, argumentWords: number): void {
    const map: number[] = [];
    for (const [block, isWritten] of this.mapBlocks) map.push(isWritten ? ~block : block);
    this.mapBlocks.clear();
    this.latest = { argumentWords, map, edges: [] };
    this.creations.set(task, this.latest);
  }

  takeCreation(task: Task): Creation {
    const creation = this.creations.get(task) as Creation;
    this.creations.delete(task);
    return creation;
  }

  begin(): void {
    this.isOn = true;
  }

  /** The accesses since `begin`, or since the last cut. */
  cut(): Accesses {
    const { accesses } = this;
    if (accesses.length === 0) return NOTHING;
    this.accesses = [];
    return accesses;
  }

  end(): Accesses {
    this.isOn = false;
    return this.cut();
  }

  stored(word: number, kind: number, owner: Task): void {
    // A task that is created after its predecessor has ended would have found that out, and be on no list.
    if (!this.isOn || this.creations.has(owner)) return;
    const access = heapBlock(word) + kind;
    if (this.accesses.at(-1) !== access) this.accesses.push(access);
  }

  linked(predecessor: Task, cell: number): void {
    if (this.isOn) this.accesses.push(heapBlock(cell) + FILL, heapBlock(predecessor) + UPDATE);
    else this.latest?.edges.push(predecessor, cell);
  }

  mapped(array: number, byte: number, write: boolean): void {
    const block = Math.floor(byte / BLOCK_BYTES) * MAP_ARRAYS + array;
    if (write || !this.mapBlocks.has(block)) this.mapBlocks.set(block, write);
  }
}
