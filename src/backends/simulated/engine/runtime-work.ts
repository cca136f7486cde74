import type { Machine } from '../../../machine/machine.js';
import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import { HEAP_ADDRESS, LINE } from '../../../scheduling/memory/heap.js';
import { HEADER_WORDS, NO_TASK, type Task, type TaskTable, UNFINISHED } from '../../../scheduling/memory/task-table.js';
import { RUNTIME_REF } from '../../../traces/events/program.js';
import { BLOCK_BYTES, heapBlock, MAP_ARRAYS, mapBlock, WORD_BYTES } from './runtime-addresses.js';
import type { Accesses, Creation } from './runtime-trace.js';
import type { TaskSource } from './task-source.js';
import { ADMIT, FILL, MAP_READ, MAP_WRITE, POP, PUSH, READ, UPDATE } from './traced-structures.js';

/** A piece of simulated work. It yields whenever its core's clock has moved, so that other cores can catch up. */
export type Steps<Result = void> = Generator<undefined, Result, undefined>;

/** Under sampling, what is known of one kind of access. */
interface Estimate {
  /** The mean cycles of those that were simulated, which the others are taken to cost too. */
  cycles: number;
  samples: number;
  seen: number;
}

/** A first guess counts as this many samples, so that one cold miss does not set the price of every access. */
const GUESS_WEIGHT = 4;

/** What the runtime's own work costs: cycles from the machine's `runtime.*`, and the engine's accesses, all coherent. */
export class RuntimeWork {
  /** The blocks that hold each unfinished task's header and arguments. */
  private readonly descriptors = new Map<Task, number[]>();
  private readonly factor: number;
  /** By kind. */
  private readonly estimates: Estimate[];

  constructor(
    private readonly machine: Machine,
    private readonly source: TaskSource,
    private readonly table: TaskTable,
    /** The core of each worker. */
    private readonly cores: readonly number[],
  ) {
    const { directory, memory } = machine.config;
    this.factor = source.factor;
    // Only one thread uses a map.
    this.estimates = Array.from({ length: READ + 1 }, (_, kind) => ({
      cycles: kind === MAP_READ || kind === MAP_WRITE ? machine.port.hitCycles : directory.latency + memory.latency,
      samples: GUESS_WEIGHT,
      seen: 0,
    }));
  }

  /** Fills the descriptor, searches the dependence map, and joins the list of each predecessor that has not ended. */
  *create(worker: number, task: Task, { argumentWords, map, edges }: Creation, regions: readonly TaskRegion[]): Steps {
    const { create, dependence } = this.machine.config.runtime;
    const blocks = descriptorBlocks(task, argumentWords, regions);
    this.descriptors.set(task, blocks);
    yield this.spend(worker, create + regions.length * dependence);
    const accesses = blocks.map((block) => block + FILL);
    const mapOwner = this.table.parent(task) === NO_TASK ? undefined : worker;
    for (const entry of map) {
      const block = entry < 0 ? ~entry : entry;
      const address = mapBlock(mapOwner, block % MAP_ARRAYS, Math.floor(block / MAP_ARRAYS));
      accesses.push(address + (entry < 0 ? MAP_WRITE : MAP_READ));
    }
    for (let i = 0; i < edges.length; i += 2) {
      if (this.table.outcome(edges[i]) !== UNFINISHED) accesses.push(heapBlock(edges[i]) + READ);
      else accesses.push(heapBlock(edges[i + 1]) + FILL, heapBlock(edges[i]) + UPDATE);
    }
    yield* this.replay(worker, accesses);
  }

  /** Releases a successor whose last predecessor has ended. */
  wake(worker: number): undefined {
    this.spend(worker, this.machine.config.runtime.wake);
  }

  /** Puts a task on a queue, or takes it off. */
  *useQueue(worker: number, accesses: Accesses): Steps {
    yield this.spend(worker, this.machine.config.runtime.queue);
    yield* this.replay(worker, accesses);
  }

  readArguments(worker: number, task: Task): Steps {
    const blocks = this.descriptors.get(task) as number[];
    return this.replay(
      worker,
      blocks.map((block) => block + READ),
    );
  }

  /** Closes the task's list of successors, and forgets its descriptor unless it will run again. */
  *retire(worker: number, task: Task, isLast: boolean): Steps {
    if (isLast) this.descriptors.delete(task);
    this.touch(this.cores[worker], heapBlock(task), UPDATE);
    yield;
  }

  /** The other cores catch up after each miss, and at the end. */
  *replay(worker: number, accesses: Accesses): Steps {
    for (let i = 0; i < accesses.length; i++) {
      const kind = accesses[i] & (BLOCK_BYTES - 1);
      if (this.touch(this.cores[worker], accesses[i] - kind, kind) || i === accesses.length - 1) yield;
    }
  }

  private spend(worker: number, cycles: number): undefined {
    this.machine.clocks[this.cores[worker]] += cycles / this.factor;
  }

  /** Returns whether the access missed. */
  private touch(core: number, address: number, kind: number): boolean {
    if (this.factor === 1) return this.access(core, address, kind);
    const { source } = this;
    const { clocks } = this.machine;
    const estimate = this.estimates[kind];
    const before = clocks[core];
    // Every core uses a queue's few lines all the time, so there the middle access of every `factor` is taken instead.
    const isQueue = kind === PUSH || kind === POP || kind === ADMIT;
    const isSampled = isQueue ? estimate.seen++ % this.factor === this.factor >> 1 : source.isSampled(address);
    if (isSampled) {
      this.access(core, isQueue ? address : source.locate(address), kind);
      estimate.cycles += (clocks[core] - before - estimate.cycles) / ++estimate.samples;
    }
    // A sampled access stands for many in the counters, but must not wait for them all.
    clocks[core] = before + estimate.cycles / this.factor;
    return isSampled;
  }

  /** The runtime synchronises through these accesses, so the core waits for each. */
  private access(core: number, address: number, kind: number): boolean {
    const { machine } = this;
    machine.task = -1;
    machine.site = RUNTIME_REF;
    // The queues always bounce, but their accesses are made in strict time order anyway.
    const hit = machine.port.accessInOrder(core, address, WORD_BYTES, kind < MAP_READ);
    machine.drain(core);
    return !hit;
  }
}

/** A reduction's private copy lies among the arguments, but only the kernel uses it. */
function descriptorBlocks(task: Task, argumentWords: number, regions: readonly TaskRegion[]): number[] {
  const blocks: number[] = [];
  let word = task;
  const addUpTo = (end: number): void => {
    for (; word < end; word += LINE) blocks.push(heapBlock(word));
  };
  for (const { copy } of regions) {
    if (!copy) continue;
    const first = (copy.address - HEAP_ADDRESS) / WORD_BYTES;
    addUpTo(first);
    word = Math.max(word, LINE * Math.floor((first + (copy.length * copy.elementSize) / WORD_BYTES) / LINE));
  }
  addUpTo(task + HEADER_WORDS + argumentWords);
  return blocks;
}
