import type { Machine } from '../../../machine/machine.js';
import type { Mmu } from '../../../machine/paging/mmu.js';
import { MODIFIED, NONE } from '../../../machine/parts/base/line-state.js';
import type { CacheArray } from '../../../machine/parts/cache/cache-array.js';
import type { Tlb } from '../../../machine/parts/memory/tlb.js';
import type { CoreTally } from '../../../machine/protocol/private-caches.js';
import { sizeOf, writes } from '../stream/access-code.js';
import type { StreamReader } from '../stream/reader.js';

const FEWEST_ITERATIONS = 6;

/** One of the accesses of each iteration. */
class Lane {
  // NaN makes a field a double from the start.
  start = Number.NaN;
  stride = 0;
  /** 1 for a store, 0 for a load. */
  writes = 0;
  /** Before this iteration it is known to hit, in this slot of the first-level cache. */
  hitsUntil = 0;
  slot = 0;
  /** Before this iteration it stays in its page, whose physical lines lie this far from the virtual ones. */
  staysUntil = 0;
  lineOffset = Number.NaN;
}

/**
 * Replays a loop whose accesses dwell in their lines, and troubles the machine only when one of them enters a new line.
 * The counters and the time are those of making every access, for three reasons:
 *
 * - An access to the line that its lane used last is a hit, unless the cache has lost a recently used line, or the
 *   right to write one. The hit has only to be stamped.
 * - An iteration in which every lane is such a hit leaves the replacement order as the iteration before left it.
 * - So does, in the TLB, an iteration that stays in the pages of one that had no TLB miss.
 */
export class DenseLoop {
  private readonly l1: CacheArray;
  private readonly tally: CoreTally;
  private readonly mmu: Mmu;
  private readonly tlb: Tlb | undefined;
  private readonly lineSize: number;
  private readonly linesPerByte: number;
  private readonly pageSize: number;
  private readonly isUsable: boolean;
  private readonly lanes: Lane[] = [];
  private period = 0;
  private iterations = 0;
  private writesPerIteration = 0;
  private cyclesPerAccess = Number.NaN;
  /** The next access. */
  private iteration = 0;
  private at = 0;
  /** Whether this iteration goes through the TLB, whether it has missed there, and when that is next needed. */
  private isTranslating = true;
  private missedTlb = false;
  private pagesUntil = 0;
  /** The cache's tick when this iteration began, and when the last one did: every lane's slot is stamped later. */
  private began = Number.NaN;
  private lastBegan = Number.NaN;
  private downgrades = 0;

  constructor(
    private readonly machine: Machine,
    private readonly core: number,
  ) {
    const { config, hardware } = machine;
    ({ l1: this.l1, tally: this.tally } = hardware.hierarchy.cores[core]);
    this.mmu = hardware.mmu;
    this.tlb = hardware.mmu.tlbs[core];
    this.lineSize = config.lineSize;
    this.linesPerByte = 1 / config.lineSize;
    this.pageSize = config.pageSize;
    this.isUsable = !machine.observed && config.l1.replacement === 'lru';
  }

  /** Takes on the reader's record, if that is such a loop. */
  start({ period, iterations, codes, addresses, strides }: StreamReader, cyclesPerAccess: number): boolean {
    if (iterations < FEWEST_ITERATIONS || !this.isUsable) return false;
    const { lanes, lineSize } = this;
    this.writesPerIteration = 0;
    for (let at = 0; at < period; at++) {
      const size = sizeOf(codes[at]);
      const maySpanLines = size > lineSize || ((addresses[at] | strides[at]) & (size - 1)) !== 0;
      if (maySpanLines || 2 * Math.abs(strides[at]) > lineSize) return false;
      lanes[at] ??= new Lane();
      lanes[at].start = addresses[at];
      lanes[at].stride = strides[at];
      lanes[at].writes = writes(codes[at]) ? 1 : 0;
      this.writesPerIteration += lanes[at].writes;
    }
    this.period = period;
    this.iterations = iterations;
    this.cyclesPerAccess = cyclesPerAccess;
    this.iteration = 0;
    this.at = 0;
    this.began = this.l1.tags.tick;
    this.lastBegan = this.began;
    this.translateAfresh();
    return true;
  }

  /** Goes on until the core's clock has passed `limit`; true once the loop has ended. */
  run(limit: number): boolean {
    const { machine, core, lanes, period, iterations, cyclesPerAccess } = this;
    const { clocks } = machine;
    const { tags } = this.l1;
    const cyclesPerHit = machine.hitCycles + cyclesPerAccess;
    this.noticeLosses(this.at);
    let { iteration, at } = this;
    let clock = clocks[core];
    let hits = 0;
    let writeHits = 0;
    while (iteration < iterations && clock <= limit) {
      const lane = lanes[at];
      let isHit = iteration < lane.hitsUntil;
      if (!isHit) {
        clocks[core] = clock;
        isHit = this.enterLine(lane, at, iteration);
        clock = clocks[core];
      }
      if (isHit) {
        tags.stamp(lane.slot);
        clock += cyclesPerHit;
        hits++;
        writeHits += lane.writes;
      } else {
        clock += cyclesPerAccess;
      }
      if (++at < period) continue;
      at = 0;
      let skipped = this.endIteration() - ++iteration;
      if (skipped > 0) {
        const cycles = period * cyclesPerHit;
        if (clock + skipped * cycles > limit) skipped = clock < limit ? ((limit - clock) / cycles) | 0 : 0;
        iteration += skipped;
        clock += skipped * cycles;
        hits += skipped * period;
        writeHits += skipped * this.writesPerIteration;
      }
      if (iteration >= this.pagesUntil) this.translateAfresh();
    }
    machine.repeatHits(core, hits - writeHits, writeHits);
    clocks[core] = clock;
    this.iteration = iteration;
    this.at = at;
    return iteration === iterations;
  }

  /** True for a plain hit, which it leaves to the caller; it makes any other access itself. */
  private enterLine(lane: Lane, at: number, iteration: number): boolean {
    const { l1, lineSize } = this;
    const address = lane.start + iteration * lane.stride;
    this.iteration = iteration;
    const offset = address & (lineSize - 1);
    const virtualLine = (address - offset) * this.linesPerByte;
    if (this.isTranslating) this.enterPage(lane, iteration, address, virtualLine);
    const line = virtualLine + lane.lineOffset;
    let slot = l1.find(line);
    const isHit = slot !== NONE && (lane.writes === 0 || l1.states[slot] === MODIFIED);
    if (!isHit) {
      if (!this.machine.accessSlot(this.core, virtualLine, line, lane.writes === 1, slot)) this.noticeLosses(at + 1);
      slot = l1.find(line);
      if (slot === NONE || (lane.writes === 1 && l1.states[slot] !== MODIFIED)) return false;
    }
    lane.slot = slot;
    lane.hitsUntil = this.leaves(lane, iteration, offset, lineSize);
    return isHit;
  }

  private enterPage(lane: Lane, iteration: number, address: number, virtualLine: number): void {
    const { mmu, pageSize } = this;
    const { misses } = mmu;
    lane.lineOffset = mmu.translate(this.core, virtualLine) - virtualLine;
    lane.staysUntil = this.tlb ? this.leaves(lane, iteration, address & (pageSize - 1), pageSize) : this.iterations;
    if (mmu.misses !== misses) this.missedTlb = true;
  }

  /** The first iteration in which a lane is outside the `size` bytes that it is now `offset` into. */
  private leaves({ stride }: Lane, iteration: number, offset: number, size: number): number {
    if (stride === 0) return this.iterations;
    const more = ((stride > 0 ? size - 1 - offset : -offset) / stride) | 0;
    return Math.min(iteration + 1 + more, this.iterations);
  }

  /** Returns the first iteration that may be more than hits in the same lines. */
  private endIteration(): number {
    const { lanes, period } = this;
    this.lastBegan = this.began;
    this.began = this.l1.tags.tick;
    if (this.isTranslating) {
      this.isTranslating = false;
      this.pagesUntil = this.missedTlb ? 0 : this.iterations;
      for (let at = 0; at < period; at++) this.pagesUntil = Math.min(this.pagesUntil, lanes[at].staysUntil);
    }
    let first = this.pagesUntil;
    for (let at = 0; at < period; at++) first = Math.min(first, lanes[at].hitsUntil);
    return first;
  }

  /** After a miss or another core's turn. `done` accesses of this iteration have been made. */
  private noticeLosses(done: number): void {
    const { tags } = this.l1;
    if (tags.lastCleared > this.lastBegan || this.tally.downgrades !== this.downgrades) {
      tags.lastCleared = 0;
      this.downgrades = this.tally.downgrades;
      this.forgetHits();
    }
    if (this.tlb !== undefined && this.tlb.tags.lastCleared > 1) this.recoverFromShootdown(this.tlb, done);
  }

  private recoverFromShootdown(tlb: Tlb, done: number): void {
    tlb.tags.lastCleared = 0;
    // The accesses so far would have left their pages the most recently used.
    for (const { start, stride } of this.lanes.slice(0, done)) {
      tlb.use(Math.floor((start + this.iteration * stride) / this.pageSize));
    }
    this.translateAfresh();
    this.missedTlb = true;
  }

  private translateAfresh(): void {
    this.isTranslating = true;
    this.missedTlb = false;
    this.forgetHits();
  }

  private forgetHits(): void {
    for (let at = 0; at < this.period; at++) this.lanes[at].hitsUntil = 0;
  }
}
