import type { Machine } from '../../../machine/machine.js';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { RUNTIME_REF } from '../../../traces/events/program.js';

/** A piece of simulated work. It yields whenever its core's clock has moved, so that other cores can catch up. */
export type Steps<Result = void> = Generator<undefined, Result, undefined>;

/** The simulated memory of one task's descriptor. */
export interface Descriptor {
  readonly address: number;
  readonly blocks: number;
  /** Whether its accesses reach the machine. When lines are sampled, so are tasks. */
  readonly isSampled: boolean;
}

// The runtime's structures lie below every array and private copy.
const QUEUES_ADDRESS = 2 ** 20;
const DESCRIPTORS_ADDRESS = 2 ** 26;
/** A descriptor is a header block and a slot for each value or region, as on threads. */
const BLOCK_BYTES = 64;
const SLOT_BYTES = 16;
const WORD_BYTES = 4;

/** Filling, reading and updating a descriptor, and the two uses of a queue. */
type Kind = 'fill' | 'read' | 'update' | 'push' | 'pop';

/** What the runtime's own work costs: cycles from the machine's `runtime.*`, and coherent accesses. */
export class RuntimeWork {
  /** Free descriptors by their blocks; the last one freed is the first reused. */
  private readonly free: number[][] = [];
  private top = DESCRIPTORS_ADDRESS;
  private created = 0;
  private readonly queueBytes: number;
  /** By kind of access: the mean cycles of those that were simulated, which the others are taken to cost too. */
  private readonly means: Record<Kind, { cycles: number; samples: number }>;

  constructor(
    private readonly machine: Machine,
    private readonly factor: number,
  ) {
    const { lineSize, directory, memory } = machine.config;
    this.queueBytes = Math.max(BLOCK_BYTES, lineSize);
    const localMiss = (): { cycles: number; samples: number } => ({
      cycles: directory.latency + memory.latency,
      samples: 0,
    });
    this.means = { fill: localMiss(), read: localMiss(), update: localMiss(), push: localMiss(), pop: localMiss() };
  }

  *create(core: number, { parameters }: Signature, regions: number): Steps<Descriptor> {
    const { create, dependence } = this.machine.config.runtime;
    const slots = regions + parameters.filter(({ mode, isList }) => mode === 'value' || isList).length;
    const blocks = 1 + Math.ceil((slots * SLOT_BYTES) / BLOCK_BYTES);
    const address = this.free[blocks]?.pop() ?? this.top;
    if (address === this.top) this.top += blocks * BLOCK_BYTES;
    // The middle task of every `factor`, so that the count of sampled tasks rounds to the nearest.
    const descriptor = { address, blocks, isSampled: this.created++ % this.factor === this.factor >> 1 };
    yield this.spend(core, create + regions * dependence);
    for (let block = 0; block < blocks; block++)
      yield this.touch(core, descriptor, address + block * BLOCK_BYTES, 'fill');
    return descriptor;
  }

  /** Counts off a successor's last predecessor. */
  *wake(core: number, descriptor: Descriptor): Steps {
    yield this.spend(core, this.machine.config.runtime.wake);
    yield this.touch(core, descriptor, descriptor.address, 'update');
  }

  /** Puts a task on a queue, or takes it off. */
  *useQueue(core: number, queue: number, descriptor: Descriptor, kind: 'push' | 'pop'): Steps {
    yield this.spend(core, this.machine.config.runtime.queue);
    yield this.touch(core, descriptor, QUEUES_ADDRESS + queue * this.queueBytes, kind);
  }

  *readArguments(core: number, descriptor: Descriptor): Steps {
    const { address, blocks } = descriptor;
    for (let block = 0; block < blocks; block++)
      yield this.touch(core, descriptor, address + block * BLOCK_BYTES, 'read');
  }

  /** Marks the task as ended, and gives up its descriptor unless it will run again. */
  *retire(core: number, descriptor: Descriptor, isLast: boolean): Steps {
    yield this.touch(core, descriptor, descriptor.address, 'update');
    if (!isLast) return;
    this.free[descriptor.blocks] ??= [];
    this.free[descriptor.blocks].push(descriptor.address);
  }

  private spend(core: number, cycles: number): undefined {
    this.machine.clocks[core] += cycles / this.factor;
  }

  /** The runtime synchronises through these accesses, so the core waits for each. */
  private touch(core: number, { isSampled }: Descriptor, address: number, kind: Kind): undefined {
    const { machine } = this;
    const before = machine.clocks[core];
    machine.task = -1;
    machine.site = RUNTIME_REF;
    // The queues always bounce, but their accesses are made in strict time order anyway.
    if (isSampled) machine.port.accessInOrder(core, address, WORD_BYTES, kind !== 'read');
    machine.drain(core);
    if (this.factor === 1) return;
    // A sampled task stands for many in the counters, but must not wait for them all.
    const mean = this.means[kind];
    if (isSampled) mean.cycles += (machine.clocks[core] - before - mean.cycles) / ++mean.samples;
    machine.clocks[core] = before + mean.cycles / this.factor;
  }
}
