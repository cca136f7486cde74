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
  readonly map: readonly number[] | Int32Array;
  /** For each edge, its predecessor and then its cell. */
  edges: readonly number[];
}

const NOTHING: readonly number[] = [];
/** A list of more numbers than this takes less memory in a typed array. */
const LONG_LIST = 64;

/**
 * Keeps what the engine reads and writes, until a simulated core gets round to it. The program spawns its tasks ahead of
 * simulated time, so each has a record of its own. Any other call into the engine lies between `begin` and `end`.
 */
export class RuntimeTrace implements Structures, Listener {
  /** The blocks of the map in all creations that are still to come. */
  heldBlocks = 0;
  /** Of the tasks that are spawned, but do not exist yet in simulated time. */
  private readonly creations = new Map<Task, Creation>();
  /** The task that is being linked, and its edges so far. */
  private latest: Creation | undefined;
  private readonly edges: number[] = [];
  /** The blocks of the map that were used since the last spawn, as a creation has them, and the place of each. */
  private readonly map: number[] = [];
  private readonly places = new Map<number, number>();
  /** By array of the map: the place of the block that was used last, which is most often the next one too. */
  private readonly lastPlaces = new Int32Array(MAP_ARRAYS);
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
    this.closeLatest();
    const map = this.map.length > LONG_LIST ? new Int32Array(this.map) : this.map.slice();
    this.map.length = 0;
    this.places.clear();
    this.heldBlocks += map.length;
    this.latest = { argumentWords, map, edges: NOTHING };
    this.creations.set(task, this.latest);
  }

  takeCreation(task: Task): Creation {
    this.closeLatest();
    const creation = this.creations.get(task) as Creation;
    this.creations.delete(task);
    this.heldBlocks -= creation.map.length;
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
    else this.edges.push(predecessor, cell);
  }

  mapped(array: number, byte: number, write: boolean): void {
    const block = Math.floor(byte / BLOCK_BYTES) * MAP_ARRAYS + array;
    const { map, places } = this;
    let place: number | undefined = this.lastPlaces[array];
    if (place >= map.length || (map[place] !== block && map[place] !== ~block)) {
      place = places.get(block);
      if (place === undefined) {
        place = map.push(block) - 1;
        places.set(block, place);
      }
      this.lastPlaces[array] = place;
    }
    if (write) map[place] = ~block;
  }

  /** Hundreds of thousands of creations may wait, so each list is copied at its exact length. */
  private closeLatest(): void {
    if (this.latest && this.edges.length > 0) this.latest.edges = this.edges.slice();
    this.latest = undefined;
    this.edges.length = 0;
  }
}
