import { buildIn } from '../compiler/subset/tables.js';
import { UsageError } from '../support/errors.js';
import type { Topology } from '../topology/topology.js';
import { counterNamed, scaleCounters } from './build/counter-names.js';
import { type Counters, readCounters } from './build/counters.js';
import { Hardware } from './build/hardware.js';
import { refusingUnread } from './build/idle-keys.js';
import type { MachineOptions } from './build/options.js';
import type { MachineConfig } from './config/schema.js';
import type { Placement } from './paging/placement.js';
import type { Relocation } from './paging/relocation.js';
import { NONE } from './parts/base/line-state.js';
import type { StaleLoad } from './port/observed-accesses.js';
import { MachinePort } from './port/port.js';
import type { LineRange } from './protocol/classifier.js';

const ADDRESS_LIMIT = 2 ** 53;

/** A simulated machine. Feed it accesses in time order: each is served whole, and advances its core's clock. */
export class Machine {
  /** With the names of any policies of your own. */
  readonly config: MachineConfig;
  readonly topology: Topology;
  /** Each core's time, in cycles. A driver may advance it for work that is no access. */
  readonly clocks: Float64Array;
  /** Whether an observer or the checker has to see every access. */
  readonly observed: boolean;
  /** The first 100 stale loads; `staleLoads` counts them all. */
  readonly findings: StaleLoad[] = [];
  staleLoads = 0;
  /** Labels for what runs now, set by the driver and read by findings and observers. */
  task = NONE;
  site = NONE;
  /** @internal How the package's own drivers feed it. */
  readonly port: MachinePort;
  private readonly hardware: Hardware;

  constructor(config: MachineConfig, options: MachineOptions = {}) {
    const build = (watched: MachineConfig): [Hardware, MachinePort] => {
      const parts = new Hardware(watched, options);
      return [parts, new MachinePort(parts, this, options.prefetches)];
    };
    const [hardware, port] = buildIn(options.arena, () => refusingUnread(config, options, build));
    this.hardware = hardware;
    this.port = port;
    this.config = withPolicyNames(config, options);
    this.topology = { nodes: config.nodes, distances: config.distances };
    this.clocks = hardware.context.clocks;
    this.observed = port.isObserved;
  }

  /** The index in `topology.nodes` of a core's node. */
  nodeOf(core: number): number {
    return this.hardware.context.layout.nodeOfCore[core];
  }

  read(core: number, address: number, size = 1): boolean {
    this.checkRange('read', core, address, size, 1);
    return this.port.access(core, address, size, false);
  }

  write(core: number, address: number, size = 1): boolean {
    this.checkRange('write', core, address, size, 1);
    return this.port.access(core, address, size, true);
  }

  /** Names a range of addresses, as a program names an array, for the keys that pick data and for profiles. */
  nameRange(name: string, address: number, size: number): void {
    this.checkRange('nameRange', 0, address, size, 1);
    this.hardware.names.add(String(name), address, size);
  }

  /** Waits for the core's overlapped misses. */
  drain(core: number): void {
    this.checkCore('drain', core);
    this.port.drain(core);
  }

  /** `raccd_register`: the whole lines of this range need no coherence on this core. Does nothing without an NCRT. */
  raccdRegister(core: number, address: number, size: number): void {
    this.checkRange('raccdRegister', core, address, size, 0);
    const { context, classifier } = this.hardware;
    context.observer?.registered?.(core, address, size);
    context.moment.begin(core, this.clocks[core]);
    classifier?.register?.(core, address, size);
  }

  /** `raccd_invalidate`: flushes the core's non-coherent lines and empties its NCRT. Does nothing without an NCRT. */
  raccdInvalidate(core: number): void {
    this.checkCore('raccdInvalidate', core);
    const { context, flushes, occupancy, hierarchy, directoryTally } = this.hardware;
    context.observer?.invalidated?.(core);
    if (!this.takesRanges) return;
    flushes.calls++;
    const held = hierarchy.cores.nonCoherentLines[core];
    this.hardware.flush(core);
    flushes.lines += held - hierarchy.cores.nonCoherentLines[core];
    this.drain(core);
    occupancy.update(context.moment.now, directoryTally.inUse);
  }

  counters(): Counters {
    return readCounters(this.hardware);
  }

  /** One counter by its dotted name, such as `directory.accesses` or `cores.0.readMisses`. */
  counter(name: string): number {
    return counterNamed(this.counters(), name);
  }

  /** @internal Whether `raccdRegister` and `raccdInvalidate` do anything. */
  get takesRanges(): boolean {
    return this.hardware.classifier?.register !== undefined;
  }

  /** @internal The lines that `raccdInvalidate` would flush. */
  nonCoherentLines(core: number): number {
    return this.hardware.hierarchy.cores.nonCoherentLines[core];
  }

  /** @internal The core's accesses and RaCCD instructions come from this hardware thread from now on. */
  selectThread(core: number, thread: number): void {
    const running = this.hardware.classifier?.running;
    if (running) running[core] = thread;
  }

  /** @internal The selected thread migrates: it flushes its lines, and takes its NCRT entries along. */
  leaveCore(core: number): LineRange[] {
    const ranges = this.hardware.classifier?.ranges?.(core) ?? [];
    this.raccdInvalidate(core);
    this.drain(core);
    return ranges;
  }

  /** @internal The selected thread has come with these entries. */
  joinCore(core: number, ranges: readonly LineRange[]): void {
    this.hardware.classifier?.adopt?.(core, ranges);
  }

  /** @internal What a driver may ask of the placement policy. */
  get placement(): Pick<Placement, 'open' | 'close' | 'footprints'> {
    return this.hardware.placement;
  }

  /** @internal How a runtime places and moves pages. */
  get relocation(): Relocation {
    return this.hardware.relocation;
  }

  /** @internal The home of a virtual page; undefined while no node has it. */
  homeOf(page: number): number | undefined {
    return this.hardware.pages.homeOf(page);
  }

  /** @internal The program has allocated an array, above all earlier ones. */
  addArray(name: string, address: number, bytes: number): void {
    this.hardware.addArray(name, address, bytes);
  }

  /** @internal Names the code that a core runs from now on. */
  nameKernel(core: number, kernel: string): void {
    this.hardware.names.running[core] = kernel;
  }

  /** @internal Keeps a driver's own table of cores up to date as threads move. Returns that table. */
  followThreads(seats: Int32Array): Int32Array {
    return this.hardware.threads.follow(seats);
  }

  /** @internal The counters of the whole machine, if this one stands for one that is `factor` times larger. */
  scaledCounters(factor: number): Counters {
    return scaleCounters(this.counters(), factor, this.hardware.coherence.unscaled ?? []);
  }

  /** @internal Sentences that qualify the counters. */
  notes(): string[] {
    const { names, placement } = this.hardware;
    return [...names.unmatched(), ...(placement.notes?.() ?? [])];
  }

  private checkCore(method: string, core: number): void {
    if (Number.isInteger(core) && core >= 0 && core < this.clocks.length) return;
    throw new UsageError(`${method}: ${this.config.name} has no core ${core}; use 0 to ${this.clocks.length - 1}.`);
  }

  private checkRange(method: string, core: number, address: number, size: number, leastSize: number): void {
    this.checkCore(method, core);
    if (!Number.isSafeInteger(size) || size < leastSize) {
      throw new UsageError(`${method}: size ${size} is not a whole number of bytes from ${leastSize} up.`);
    }
    if (!Number.isSafeInteger(address) || address < 0 || address >= ADDRESS_LIMIT - size) {
      throw new UsageError(
        `${method}: address ${address} is not a whole number that keeps the range within 0 to 2^53.`,
      );
    }
  }
}

function withPolicyNames(config: MachineConfig, { policies = {} }: MachineOptions): MachineConfig {
  return {
    ...config,
    placement: policies.placement?.name ?? config.placement,
    directory: { ...config.directory, sharers: policies.sharers?.name ?? config.directory.sharers },
    network: { ...config.network, kind: policies.network?.name ?? config.network.kind },
  };
}
