import type { Machine } from '../../../machine/machine.js';
import type { Engine } from '../../../scheduling/engine/engine.js';
import { HEAP_ADDRESS, LINE } from '../../../scheduling/memory/heap.js';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { HEADER_WORDS, NO_TASK, type Task, UNFINISHED } from '../../../scheduling/memory/task-table.js';
import { RUNTIME_REF } from '../../../traces/events/program.js';
import type { CreationLog } from './creation-log.js';
import type { IntList } from './int-list.js';
import { arrayOf, blockOf, isWritten } from './map-blocks.js';
import { BLOCK_BYTES, heapBlock, mapBlock, WORD_BYTES } from './runtime-addresses.js';
import type { Accesses } from './runtime-trace.js';
import type { TaskSource } from './task-source.js';
import { ADMIT, FILL, MAP_READ, MAP_WRITE, POP, PUSH, READ, UPDATE } from './traced-structures.js';

const KINDS = READ + 1;
/** A first guess counts as this many samples, so that one cold miss does not set the price of every access. */
const GUESS_WEIGHT = 4;

const kindOf = (access: number): number => access & (BLOCK_BYTES - 1);

/** What the runtime's own work costs: cycles from the machine's `runtime.*`, and the engine's accesses, all coherent. */
export class RuntimeWork {
  private readonly factor: number;
  private readonly port: Machine['port'];
  private readonly clocks: Float64Array;
  private readonly cycles: Machine['config']['runtime'];
  /** Under sampling, by kind: the mean cycles of the simulated accesses, which the others are taken to cost too. */
  private readonly means: Float64Array;
  private readonly samples = new Float64Array(KINDS).fill(GUESS_WEIGHT);
  /** The same in the time of the shrunk machine. */
  private readonly prices: Float64Array;
  /** For the kinds of access to a queue: how many more go by before one is simulated. */
  private readonly toSkip: Int32Array;

  constructor(
    machine: Machine,
    private readonly source: TaskSource,
    private readonly engine: Engine,
    private readonly creations: CreationLog,
  ) {
    const { directory, memory, runtime } = machine.config;
    this.factor = source.factor;
    this.port = machine.port;
    this.clocks = machine.clocks;
    this.cycles = runtime;
    // Only one thread uses a map.
    this.means = Float64Array.from({ length: KINDS }, (_, kind) =>
      kind === MAP_READ || kind === MAP_WRITE ? machine.port.hitCycles : directory.latency + memory.latency,
    );
    this.prices = this.means.map((cycles) => cycles / this.factor);
    this.toSkip = new Int32Array(KINDS).fill(this.factor >> 1);
  }

  /** Lists the accesses that fill the descriptor and search the dependence map, and the edges that `link` takes. */
  create(worker: number, core: number, task: Task, accesses: Accesses, edges: IntList): void {
    const { reader, table } = this.engine;
    this.spend(core, this.cycles.create + reader.countRegions(task, this.signature(task)) * this.cycles.dependence);
    this.listDescriptor(task, FILL, accesses);
    const first = accesses.size;
    edges.clear();
    this.creations.take(task, accesses, edges);
    const mapOwner = table.parent(task) === NO_TASK ? undefined : worker;
    const { items, size } = accesses;
    for (let i = first; i < size; i++) {
      const entry = items[i];
      items[i] = mapBlock(mapOwner, arrayOf(entry), blockOf(entry)) + (isWritten(entry) ? MAP_WRITE : MAP_READ);
    }
  }

  /** Adds the accesses by which a new task joins the list of each predecessor that has not ended. */
  link({ items, size }: IntList, accesses: Accesses): void {
    for (let i = 0; i < size; i += 2) {
      const isOpen = this.engine.table.outcome(items[i]) === UNFINISHED;
      if (isOpen) accesses.push(heapBlock(items[i + 1]) + FILL);
      accesses.push(heapBlock(items[i]) + (isOpen ? UPDATE : READ));
    }
  }

  /** Chooses a task's place, in `cycles` of the machine's own time. */
  place(core: number, cycles: number): void {
    this.clocks[core] += cycles;
  }

  /** Releases a successor whose last predecessor has ended. */
  wake(core: number): void {
    this.spend(core, this.cycles.wake);
  }

  /** Puts a task on a queue, or takes it off. */
  useQueue(core: number): void {
    this.spend(core, this.cycles.queue);
  }

  readArguments(task: Task, accesses: Accesses): void {
    this.listDescriptor(task, READ, accesses);
  }

  /** Lists the access that closes the task's list of successors. */
  retire(task: Task, accesses: Accesses): void {
    accesses.clear();
    accesses.push(heapBlock(task) + UPDATE);
  }

  /** Makes the accesses from `from` up to `end`, but stops after a miss, for the other cores to catch up. Returns where. */
  replay(core: number, { items }: Accesses, from: number, end: number): number {
    if (this.factor > 1) return this.replaySampled(core, items, from, end);
    for (let i = from; i < end; i++) {
      const kind = kindOf(items[i]);
      if (!this.hits(core, items[i] - kind, kind)) return i + 1;
    }
    return end;
  }

  /** Here every simulated access counts as a miss. */
  private replaySampled(core: number, items: Int32Array, from: number, end: number): number {
    const { source, clocks, prices, toSkip } = this;
    let clock = clocks[core];
    for (let i = from; i < end; i++) {
      const kind = kindOf(items[i]);
      const address = items[i] - kind;
      // Every core uses a queue's few lines all the time, so there the middle access of every `factor` is taken instead.
      const isQueue = kind === PUSH || kind === POP || kind === ADMIT;
      if (isQueue ? toSkip[kind]-- === 0 : source.isSampled(address)) {
        if (isQueue) toSkip[kind] = this.factor - 1;
        clocks[core] = clock;
        this.sample(core, isQueue ? address : source.locate(address), kind);
        return i + 1;
      }
      clock += prices[kind];
    }
    clocks[core] = clock;
    return end;
  }

  private sample(core: number, address: number, kind: number): void {
    const { clocks, means, prices } = this;
    const before = clocks[core];
    this.hits(core, address, kind);
    means[kind] += (clocks[core] - before - means[kind]) / ++this.samples[kind];
    prices[kind] = means[kind] / this.factor;
    // A sampled access stands for many in the counters, but must not wait for them all.
    clocks[core] = before + prices[kind];
  }

  /** The runtime synchronises through these accesses, so the core waits for each. */
  private hits(core: number, address: number, kind: number): boolean {
    const { port } = this;
    port.labelTask(-1);
    port.labelSite(RUNTIME_REF);
    // The queues always bounce, but their accesses are made in strict time order anyway.
    const hit = port.accessInOrder(core, address, WORD_BYTES, kind < MAP_READ);
    port.drain(core);
    return hit;
  }

  private spend(core: number, cycles: number): void {
    this.clocks[core] += cycles / this.factor;
  }

  private signature(task: Task): Signature {
    return this.engine.kernels.get(this.engine.table.kernel(task));
  }

  /** The blocks of the task's header and arguments. A reduction's private copy lies among them, but only the kernel uses it. */
  private listDescriptor(task: Task, kind: number, accesses: Accesses): void {
    const { reader, settings } = this.engine;
    let word = task;
    accesses.clear();
    if (settings.hasValues && this.signature(task).reduces) {
      for (const { copy } of reader.regions(task, this.signature(task))) {
        if (!copy) continue;
        const first = (copy.address - HEAP_ADDRESS) / WORD_BYTES;
        for (; word < first; word += LINE) accesses.push(heapBlock(word) + kind);
        word = Math.max(word, LINE * Math.floor((first + (copy.length * copy.elementSize) / WORD_BYTES) / LINE));
      }
    }
    const end = task + HEADER_WORDS + this.creations.argumentWords(task);
    for (; word < end; word += LINE) accesses.push(heapBlock(word) + kind);
  }
}
