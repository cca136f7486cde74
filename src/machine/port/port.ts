import type { Scope } from '../../compiler/subset/scope.js';
import { asWhole, log2, shifted } from '../../compiler/subset/whole.js';
import type { PageTable } from '../paging/page-table.js';
import { NONE } from '../parts/base/line-state.js';
import { DTC, HREQ } from '../parts/network/messages.js';
import type { Network } from '../parts/network/network.js';
import type { Cursor } from './cursor.js';
import { DenseRuns } from './dense-runs.js';
import { LineAccesses } from './line-accesses.js';
import type { Labels, ObservedParts } from './observed-accesses.js';
import { ObservedAccesses } from './observed-accesses.js';
import { OrderedAccesses } from './ordered-accesses.js';
import { REF_SHIFT, SIZE_BITS, WRITE_BIT } from './run.js';
import { type PrefetchPlan, SoftwarePrefetches } from './software-prefetches.js';
import { Tiers } from './tiers.js';

/** How a driver feeds a machine: with single accesses, or with runs of them. It checks no argument. */
export class MachinePort {
  static readonly scope: Scope = (code) => eval(code);

  /** What every access costs its core. */
  readonly hitCycles: number;
  /** Whether an observer, a policy or the checker has to see every access. */
  readonly isObserved: boolean;

  readonly tiers: Tiers;
  readonly ordered: OrderedAccesses;
  private readonly lines: LineAccesses;
  private readonly observed: ObservedAccesses;
  private readonly dense: DenseRuns;
  private readonly prefetches: SoftwarePrefetches | undefined;
  private readonly clocks: Float64Array;
  private readonly lineSize: number;
  private readonly lineBits: number;

  constructor(
    private readonly parts: ObservedParts & { readonly network: Network; readonly pageTable: PageTable },
    private readonly labels: Labels,
    prefetches?: PrefetchPlan,
  ) {
    const { clocks, config } = parts.context;
    this.tiers = new Tiers(this, parts);
    this.lines = new LineAccesses(parts, this.tiers);
    this.observed = new ObservedAccesses(parts, this.lines, labels);
    this.dense = new DenseRuns(parts, this.lines, this.observed);
    this.ordered = new OrderedAccesses(parts, this.lines, this.tiers);
    this.prefetches = prefetches && new SoftwarePrefetches(parts, this.lines, prefetches);
    this.hitCycles = this.lines.hitCycles;
    this.isObserved = this.observed.isNeeded;
    this.clocks = clocks;
    this.lineSize = config.lineSize;
    this.lineBits = log2(config.lineSize);
  }

  /** Labels the accesses that follow, for findings and observers. */
  labelTask(task: number): void {
    if (this.isObserved) this.labels.task = task;
  }

  labelSite(site: number): void {
    if (this.isObserved) this.labels.site = site;
  }

  /** An access that spans lines counts once for each. Returns whether it was a plain hit in the first-level cache. */
  access(core: number, address: number, size: number, write: boolean): boolean {
    const offset = address & (this.lineSize - 1);
    if (this.isObserved || offset + size > this.lineSize)
      return this.observed.access(core, address, size, write, write);
    return this.visit(core, shifted(address, this.lineBits), write, write);
  }

  /** An access that stands for all those to a virtual line. If it `overlaps`, a miss does not block the core. */
  visit(core: number, line: number, write: boolean, overlaps: boolean): boolean {
    if (this.isObserved) return this.observed.access(core, line * this.lineSize, 1, write, overlaps);
    const { hierarchy, mmu } = this.parts;
    hierarchy.cores.countAccess(core, write);
    return this.lines.access(core, line, mmu.translate(core, line), write, overlaps);
  }

  /** An access that the driver makes in strict time order anyway, so that its line need not hold the cores together. */
  accessInOrder(core: number, address: number, size: number, write: boolean): boolean {
    const { bouncing } = this.lines;
    const { until } = bouncing;
    const hit = this.access(core, address, size, write);
    bouncing.until = until;
    return hit;
  }

  /** Counts accesses that the driver knows to be hits that change no state. It has to account for their time itself. */
  countHits(core: number, reads: number, writes: number): void {
    this.parts.hierarchy.cores.countAccesses(core, reads, writes);
  }

  /** Waits for the core's overlapped misses. */
  drain(core: number): void {
    this.parts.window.drain(core);
  }

  /**
   * Ends a series of lines that each stand for `factor`. The last of the real ones is asked for one real latency before
   * their time is up, and the driver waits for that latency when it drains.
   */
  settle(core: number, factor: number): void {
    const { clocks } = this;
    const { window } = this.parts;
    const before = clocks[core];
    const inFlight = window.finishTime(core) - before;
    window.settle(core);
    clocks[core] = Math.max(before, clocks[core] - inFlight / factor);
  }

  /** The cycles of the last miss or upgrade. */
  lastLatency(): number {
    return this.lines.cycles;
  }

  /** Those of them that it spent in queues. */
  lastWait(): number {
    return this.parts.context.moment.wait;
  }

  /**
   * For a driver that can come back to an access. If this one would fault, the core's clock moves on to when the fault
   * is served, and other cores have the use of the page until then.
   */
  waitsForFault(core: number, address: number, write: boolean): boolean {
    return this.parts.pager?.waitsForFault(core, address, write) === true;
  }

  /** Whether some line bounces between caches at this time, so that no core may run ahead of another. */
  needsStrictOrder(time: number): boolean {
    return time < this.lines.bouncing.until;
  }

  /** The least that it takes one core to get a line from another: a round trip, and a look-up on either side. */
  transferCycles(from: number, to: number): number {
    const { network, hierarchy, context } = this.parts;
    const trip = network.idleCycles(HREQ, to, from) + network.idleCycles(DTC, from, to);
    return trip + context.config.directory.latency + hierarchy.cores.snoopCycles;
  }

  /** A running total of what has crossed from one module to another. */
  interModuleBytes(): number {
    return this.parts.network.interModuleBytes;
  }

  /** The loads and stores that a core has made. */
  accessesOf(core: number): number {
    return this.parts.hierarchy.cores.accessesOf(core);
  }

  /** Fetches instructions, on a machine with `runtime.code`. A hit takes no time, and a miss blocks the core. */
  fetchCode(core: number, address: number): void {
    const { context, mmu, hierarchy, occupancy, directoryTally } = this.parts;
    const { moment } = context;
    const line = mmu.translate(core, shifted(address, this.lineBits));
    moment.begin(core, this.clocks[core]);
    const cycles = hierarchy.cores.fetchCode(core, line);
    if (cycles === NONE) return;
    this.clocks[core] += cycles + moment.wait;
    occupancy.update(moment.now, directoryTally.inUse);
  }

  /** Call this when the core has made other accesses between two calls of `play` with one cursor. */
  interrupt(core: number): void {
    this.dense.interrupt(core);
  }

  /** Makes a thread's accesses until its core's clock has passed `limit`; true once none is left. */
  play(core: number, cursor: Cursor, limit: number): boolean {
    const { runs } = cursor;
    for (;;) {
      if (cursor.iterationsLeft === 0) {
        if (!runs.next()) break;
        cursor.iterationsLeft = runs.iterations;
        cursor.isDense =
          (!this.isObserved || this.observed.repeats !== undefined) &&
          !cursor.isDependent &&
          this.prefetches === undefined &&
          this.dense.start(cursor.loop, runs, cursor.cyclesPerAccess);
        // Most accesses of a dense run are skipped.
        this.tiers.countAccesses(cursor.isDense ? runs.iterations : runs.iterations * runs.period);
      }
      if (!(cursor.isDense ? this.dense.play(core, cursor.loop, limit) : this.playEach(core, cursor, limit)))
        return false;
      cursor.iterationsLeft = 0;
    }
    this.clocks[core] += cursor.cyclesAtEnd;
    return true;
  }

  private playEach(core: number, cursor: Cursor, limit: number): boolean {
    const { clocks } = this;
    const { cyclesPerAccess, isDependent } = cursor;
    const { period, codes, addresses, strides } = cursor.runs;
    let { lane } = cursor;
    for (;;) {
      const code = codes[lane];
      const address = asWhole(addresses[lane]);
      const write = (code & WRITE_BIT) !== 0;
      if (clocks[core] > limit || this.waitsForFault(core, address, write)) break;
      this.labelSite(code >> REF_SHIFT);
      const start = clocks[core];
      const hit = this.access(core, address, 1 << (code & SIZE_BITS), write);
      if (!hit && isDependent) this.drain(core);
      this.prefetches?.after(core, code, address, hit, start);
      addresses[lane] = address + strides[lane];
      clocks[core] += cyclesPerAccess;
      if (++lane < period) continue;
      lane = 0;
      if (--cursor.iterationsLeft === 0) break;
    }
    cursor.lane = lane;
    return cursor.iterationsLeft === 0;
  }
}
