import { Dependences } from '../../../graph/dependences.js';
import type { Structures } from '../../../scheduling/engine/driver.js';
import type { Heap } from '../../../scheduling/memory/heap.js';
import type { ReadyQueues } from '../../../scheduling/memory/ready-queues.js';
import type { Task, TaskTable } from '../../../scheduling/memory/task-table.js';
import { CreationLog } from './creation-log.js';
import type { IntList } from './int-list.js';
import { MapBlocks } from './map-blocks.js';
import { heapBlock } from './runtime-addresses.js';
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
export type Accesses = IntList;

/**
 * Keeps what the engine reads and writes, until a simulated core gets round to it. The program spawns its tasks ahead of
 * simulated time, so each has a record of its own. Any other call into the engine lies between `begin` and `end`.
 */
export class RuntimeTrace implements Structures, Listener {
  readonly creations = new CreationLog();
  /** Those used since the last spawn. */
  private readonly map = new MapBlocks();
  private accesses: Accesses | undefined;
  private lastCut = 0;

  get heldBlocks(): number {
    return this.creations.heldBlocks;
  }

  table(heap: Heap): TaskTable {
    return new TracedTable(heap, this);
  }

  queues(heap: Heap, table: TaskTable, count: number): ReadyQueues {
    return new TracedQueues(heap, table, count, this);
  }

  dependences(): Dependences {
    return new Dependences(new TracedPartition(this.map), new TracedLists(this.map));
  }

  /** The map has been searched for this task, and its edges come next. */
  spawned(task: Task, argumentWords: number): void {
    this.creations.add(task, argumentWords, this.map.entries);
    this.map.clear();
  }

  /** Empties the list, and adds the accesses to it until `end`. */
  begin(accesses: Accesses): void {
    accesses.clear();
    this.accesses = accesses;
    this.lastCut = 0;
  }

  /** How many accesses there have been since `begin`. The next one is not merged with the last. */
  cut(): number {
    this.lastCut = this.accesses?.size ?? 0;
    return this.lastCut;
  }

  end(): void {
    this.accesses = undefined;
  }

  stored(word: number, kind: number, owner: Task): void {
    const { accesses } = this;
    // A task that is created after its predecessor has ended would have found that out, and be on no list.
    if (accesses === undefined || this.creations.has(owner)) return;
    const access = heapBlock(word) + kind;
    if (accesses.size === this.lastCut || accesses.items[accesses.size - 1] !== access) accesses.push(access);
  }

  linked(predecessor: Task, cell: number): void {
    const { accesses } = this;
    if (accesses === undefined) {
      this.creations.addEdge(predecessor, cell);
      return;
    }
    accesses.push(heapBlock(cell) + FILL);
    accesses.push(heapBlock(predecessor) + UPDATE);
  }
}
