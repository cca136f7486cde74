import { UsageError } from '../support/errors.js';
import type { Topology } from '../topology/topology.js';
import { counterNamed } from './build/counter-names.js';
import { type Counters, readCounters } from './build/counters.js';
import { Hardware } from './build/hardware.js';
import type { MachineOptions } from './build/options.js';
import type { MachineConfig } from './config/schema.js';
import type { Mmu } from './paging/mmu.js';
import { EXCLUSIVE, MODIFIED, NONE } from './parts/base/line-state.js';
import type { AccessEvent, MachineObserver } from './parts/base/observer.js';
import { VersionChecker } from './parts/cache/versions.js';
import { Contention } from './parts/core/bouncing-lines.js';
import { Ncrt } from './policies/coherence/raccd.js';
import type { Moment } from './protocol/context.js';
import type { PrivateCaches } from './protocol/private-caches.js';

const MOST_FINDINGS = 100;
const ADDRESS_LIMIT = 2 ** 53;

/** A load that would have seen an old value in the simulated caches. */
export interface StaleLoad {
  kind: 'stale-load';
  core: number;
  address: number;
  cycle: number;
  /** What the driver had set as the machine's `task` and `site`; -1 if nothing. */
  task: number;
  site: number;
}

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
  /** @internal What every access costs its core. */
  readonly hitCycles: number;
  /** @internal */
  readonly contention: Contention;
  /** @internal */
  readonly hardware: Hardware;

  private readonly cores: readonly PrivateCaches[];
  private readonly mmu: Mmu;
  private readonly moment: Moment;
  private readonly ncrt: Ncrt | undefined;
  private readonly observer: MachineObserver | undefined;
  private readonly checker: VersionChecker | undefined;
  private readonly lineSize: number;
  private readonly linesPerByte: number;
  private isPrefetched = false;
  private readonly event: AccessEvent = {
    core: 0,
    address: 0,
    size: 0,
    write: false,
    line: 0,
    outcome: 'hit',
    level: 'l1',
    tlbMiss: false,
    cycles: 0,
  };

  constructor(config: MachineConfig, options: MachineOptions = {}) {
    const hardware = new Hardware(config, options);
    const { context } = hardware;
    this.hardware = hardware;
    this.contention = new Contention(config.quantum);
    this.config = withPolicyNames(config, options);
    this.topology = { nodes: config.nodes, distances: config.distances };
    this.clocks = context.clocks;
    this.cores = hardware.hierarchy.cores;
    this.mmu = hardware.mmu;
    this.moment = context.moment;
    this.ncrt = hardware.classifier instanceof Ncrt ? hardware.classifier : undefined;
    this.observer = context.observer;
    this.checker = context.check ? new VersionChecker(config.lineSize) : undefined;
    // A store to an update page is never a plain hit, however often it is repeated.
    this.observed = hardware.hierarchy.updatesSharers || this.observer !== undefined || this.checker !== undefined;
    this.lineSize = config.lineSize;
    this.linesPerByte = 1 / config.lineSize;
    this.hitCycles = inGrains(config.l1.latency / config.l1.overlap);
  }

  /** The index in `topology.nodes` of a core's node. */
  nodeOf(core: number): number {
    return this.hardware.context.layout.nodeOfCore[core];
  }

  read(core: number, address: number, size = 1): boolean {
    this.checkRange('read', core, address, size, 1);
    return this.access(core, address, size, false);
  }

  write(core: number, address: number, size = 1): boolean {
    this.checkRange('write', core, address, size, 1);
    return this.access(core, address, size, true);
  }

  /**
   * `read` or `write` without the check of their arguments. An access that spans lines counts once for each.
   * Returns whether it was a plain hit in the first-level cache.
   * @internal
   */
  access(core: number, address: number, size: number, write: boolean): boolean {
    const line = Math.floor(address * this.linesPerByte);
    if (this.observed || address + size > (line + 1) * this.lineSize)
      return this.accessInPieces(core, address, size, write);
    return this.accessLine(core, line, this.mmu.translate(core, line), write);
  }

  /**
   * An access that stands for all those to one line. A load that `isPrefetched` overlaps with other misses even if the
   * lines before it were not simulated.
   * @internal
   */
  accessWholeLine(core: number, address: number, write: boolean, isPrefetched: boolean): boolean {
    this.isPrefetched = isPrefetched;
    const hit = this.access(core, address, 1, write);
    this.isPrefetched = false;
    return hit;
  }

  /**
   * Accounts for accesses that the driver has proved to be first-level hits that change no state.
   * @internal
   */
  repeatHits(core: number, reads: number, writes: number): void {
    const { tally } = this.cores[core];
    tally.reads += reads;
    tally.writes += writes;
    this.clocks[core] += (reads + writes) * this.hitCycles;
  }

  /** Names a range of addresses, as a program names an array, for the keys that pick data and for profiles. */
  nameRange(name: string, address: number, size: number): void {
    this.checkRange('nameRange', 0, address, size, 1);
    this.hardware.hierarchy.names.add(String(name), address, size);
  }

  /** Waits for the core's overlapped misses. */
  drain(core: number): void {
    this.checkCore('drain', core);
    this.clocks[core] = this.hardware.window.finishTime(core);
  }

  /** `raccd_register`: the whole lines of this range need no coherence on this core. Does nothing without an NCRT. */
  raccdRegister(core: number, address: number, size: number): void {
    this.checkRange('raccdRegister', core, address, size, 0);
    this.observer?.registered?.(core, address, size);
    this.moment.begin(core, this.clocks[core]);
    this.ncrt?.register(core, address, size);
  }

  /** `raccd_invalidate`: flushes the core's non-coherent lines and empties its NCRT. Does nothing without an NCRT. */
  raccdInvalidate(core: number): void {
    this.checkCore('raccdInvalidate', core);
    this.observer?.invalidated?.(core);
    if (this.ncrt === undefined) return;
    const { flushes, occupancy, hierarchy } = this.hardware;
    flushes.calls++;
    flushes.lines += this.cores[core].nonCoherentCount;
    // Queues see arrivals in time order only if the flush joins them now, beside the misses that are still in flight.
    this.moment.begin(core, this.clocks[core]);
    const cycles = this.cores[core].flushNonCoherent();
    this.clocks[core] += cycles + this.moment.wait;
    this.drain(core);
    this.ncrt.clear(core);
    occupancy.update(this.moment.now, hierarchy.directoryTally.inUse);
  }

  counters(): Counters {
    return readCounters(this.hardware);
  }

  /** One counter by its dotted name, such as `directory.accesses` or `cores.0.readMisses`. */
  counter(name: string): number {
    return counterNamed(this.counters(), name);
  }

  /**
   * An access within one line that has been translated and looked up in the first-level cache already, on a machine that is not observed.
   * @internal
   */
  accessSlot(core: number, virtualLine: number, line: number, write: boolean, slot: number): boolean {
    const { l1, tally } = this.cores[core];
    const set = l1.tags.setOf(line);
    this.clocks[core] += this.hitCycles;
    if (write) tally.writes++;
    else tally.reads++;
    if (slot !== NONE) {
      l1.tags.touch(set, slot);
      if (!write || l1.states[slot] === MODIFIED) return true;
      if (l1.states[slot] === EXCLUSIVE) {
        l1.states[slot] = MODIFIED;
        tally.silentUpgrades++;
        return true;
      }
    }
    this.transact(core, virtualLine, line, write, set, slot);
    return false;
  }

  private accessLine(core: number, virtualLine: number, line: number, write: boolean): boolean {
    return this.accessSlot(core, virtualLine, line, write, this.cores[core].l1.find(line));
  }

  private transact(core: number, virtualLine: number, line: number, write: boolean, set: number, slot: number): void {
    const { moment, hardware } = this;
    const caches = this.cores[core];
    moment.begin(core, this.clocks[core]);
    const idle = slot === NONE ? caches.miss(set, line, write) : caches.upgrade(slot, line);
    const cycles = idle + moment.wait;
    if (write && (slot !== NONE || moment.level === 'cache')) this.contention.fought(line, moment.now, cycles);
    hardware.window.charge(core, virtualLine, write || this.isPrefetched, cycles);
    hardware.occupancy.update(moment.now, hardware.hierarchy.directoryTally.inUse);
    if (!this.observed) return;
    this.event.outcome = slot === NONE ? 'miss' : 'upgrade';
    this.event.level = slot === NONE ? moment.level : 'l1';
    this.event.cycles += cycles;
  }

  private accessInPieces(core: number, address: number, size: number, write: boolean): boolean {
    this.observer?.issued?.(core, address, size, write);
    let hit = true;
    for (let start = address; start < address + size; ) {
      const line = Math.floor(start * this.linesPerByte);
      const end = Math.min(address + size, (line + 1) * this.lineSize);
      if (!this.accessPiece(core, line, start, end - start, write)) hit = false;
      start = end;
    }
    return hit;
  }

  private accessPiece(core: number, virtualLine: number, address: number, size: number, write: boolean): boolean {
    const { event, mmu } = this;
    const { pager } = this.hardware;
    const before = this.clocks[core];
    const tlbMisses = mmu.misses;
    const line = pager === undefined ? mmu.translate(core, virtualLine) : pager.begin(core, virtualLine, write);
    event.core = core;
    event.address = address;
    event.size = size;
    event.write = write;
    event.line = line;
    if (write && this.checker && this.hardware.hierarchy.updatesSharers)
      this.announceStore(this.checker, address, size);
    event.outcome = 'hit';
    event.level = 'l1';
    event.tlbMiss = mmu.misses !== tlbMisses;
    event.cycles = this.clocks[core] - before + this.hitCycles;
    const uncached = pager?.bypassesCaches ? pager.uncached : undefined;
    const hit = uncached ? uncached.access(event) : this.accessLine(core, virtualLine, line, write);
    if (this.checker !== undefined) this.checkVersions(this.checker, virtualLine, uncached === undefined);
    this.observer?.accessed?.(event);
    uncached?.leave(event);
    return pager === undefined ? hit : pager.finish(line, event.cycles) && hit;
  }

  /** The newest versions go by virtual line, so data that a move of its page loses or leaves behind is found too. */
  private announceStore(checker: VersionChecker, address: number, size: number): void {
    this.moment.store = (held) => checker.preview(held, address & (this.lineSize - 1), size);
  }

  private checkVersions(checker: VersionChecker, virtualLine: number, isCached: boolean): void {
    const { core, line, address, size, write } = this.event;
    const { memory } = this.hardware;
    const { l1 } = this.cores[core];
    const slot = l1.find(line);
    const held = isCached ? l1.peekPayload(slot) : memory.versionsOf(line);
    const offset = address & (this.lineSize - 1);
    if (write) {
      const stored = checker.store(virtualLine, held, offset, size);
      if (isCached) l1.setPayload(slot, stored);
      else memory.setVersions(line, stored);
    } else if (checker.isStale(virtualLine, held, offset, size) && this.staleLoads++ < MOST_FINDINGS) {
      const cycle = Math.round(this.clocks[core]);
      this.findings.push({ kind: 'stale-load', core, address, cycle, task: this.task, site: this.site });
    }
  }

  private checkCore(method: string, core: number): void {
    if (Number.isInteger(core) && core >= 0 && core < this.cores.length) return;
    throw new UsageError(`${method}: ${this.config.name} has no core ${core}; use 0 to ${this.cores.length - 1}.`);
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

/** Rounds cycles down to a whole number of 1,024ths, which add up to the same time in any order. */
export function inGrains(cycles: number): number {
  return Math.floor(cycles * 1024) / 1024;
}

function withPolicyNames(config: MachineConfig, { policies = {} }: MachineOptions): MachineConfig {
  return {
    ...config,
    placement: policies.placement?.name ?? config.placement,
    directory: { ...config.directory, sharers: policies.sharers?.name ?? config.directory.sharers },
    network: { ...config.network, kind: policies.network?.name ?? config.network.kind },
  };
}
