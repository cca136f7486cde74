import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { asWhole, log2 } from '../../compiler/subset/whole.js';
import type { Mmu } from '../paging/mmu.js';
import type { PrivateCaches } from '../protocol/private-caches.js';
import type { AccessParts, LineAccesses } from './line-accesses.js';
import type { ObservedAccesses } from './observed-accesses.js';
import type { Runs } from './run.js';
import { MAX_PERIOD, SIZE_BITS, WRITE_BIT } from './run.js';

const FEWEST_ITERATIONS = 6;

// What is kept of a lane, which is one of the accesses of each iteration. A lane is known by where its fields begin.
const STRIDE = 0;
const CODE = 1;
/** The stores among the lanes before it. */
const WRITES_BEFORE = 2;
/** Its first address, in two parts. */
const HIGH = 3;
const LOW = 4;
/** Before this iteration it is known to hit, in this slot of the first-level cache. */
const HITS_UNTIL = 5;
const SLOT = 6;
/** Before this iteration it stays in its page. */
const STAYS_UNTIL = 7;
const LANE_BITS = 3;
const LANE = 1 << LANE_BITS;
const HIGH_UNIT = 2 ** 30;

/** Where one thread stands in its run. */
export class Loop {
  static readonly scope: Scope = (code) => eval(code);

  readonly lanes = newTable(Int32Array, MAX_PERIOD * LANE);
  /** For each lane: how far the physical lines of its page lie from the virtual ones. */
  readonly lineOffsets = newTable(Float64Array, MAX_PERIOD);
  period = 0;
  iterations = 0;
  writes = 0;
  cyclesPerAccess = Number.NaN;
  /** The next access. */
  iteration = 0;
  lane = 0;
  /** The first access that an observer has yet to hear of, by its place in the iteration. */
  untoldIteration = 0;
  untoldIndex = 0;
  /** Whether this iteration goes through the TLB, whether it has missed there, and when that is next needed. */
  isTranslating = true;
  missedTlb = false;
  pagesUntil = 0;
}

/**
 * Plays a run whose accesses dwell in their lines, and makes an access in full only when it enters a new line. The
 * counters and the time are those of making every access, for three reasons:
 *
 * - An access to the line that its lane used last is a hit, unless the cache has lost a line since, or the right to
 *   write one. Such a hit changes nothing but the replacement order.
 * - An iteration in which every lane is such a hit leaves the replacement order as the iteration before left it.
 * - So does, in the TLB, an iteration that stays in the pages of one that had no TLB miss.
 */
export class DenseRuns {
  static readonly scope: Scope = (code) => eval(code);

  private readonly caches: PrivateCaches;
  private readonly mmu: Mmu;
  private readonly clocks: Float64Array;
  private readonly lineSize: number;
  private readonly lineBits: number;
  private readonly linesPerPage: number;
  private readonly shufflesPages: boolean;

  constructor(
    { context, hierarchy, mmu }: AccessParts,
    private readonly lines: LineAccesses,
    private readonly observed: ObservedAccesses,
  ) {
    const { config, clocks } = context;
    this.caches = hierarchy.cores;
    this.mmu = mmu;
    this.clocks = clocks;
    this.lineSize = config.lineSize;
    this.lineBits = log2(config.lineSize);
    this.linesPerPage = config.pageSize >> this.lineBits;
    this.shufflesPages = config.memory.allocator !== 'contiguous';
  }

  /** Something other than the run has used the core's cache and TLB. */
  interrupt(core: number): void {
    this.caches.disturbed[core] = 1;
    this.mmu.shotDown[core] = 1;
  }

  /** Takes on the current run, if it is such a run. */
  start(loop: Loop, { period, iterations, codes, addresses, strides }: Runs, cyclesPerAccess: number): boolean {
    if (iterations < FEWEST_ITERATIONS) return false;
    const { lanes } = loop;
    loop.writes = 0;
    for (let index = 0; index < period; index++) {
      const size = 1 << (codes[index] & SIZE_BITS);
      const stride = strides[index];
      const address = asWhole(addresses[index]);
      const maySpanLines = size > this.lineSize || ((address | stride) & (size - 1)) !== 0;
      if (maySpanLines || 2 * Math.abs(stride) > this.lineSize) return false;
      const lane = index << LANE_BITS;
      lanes[lane | HIGH] = address / HIGH_UNIT;
      lanes[lane | LOW] = address & (HIGH_UNIT - 1);
      lanes[lane | STRIDE] = stride;
      lanes[lane | CODE] = codes[index];
      lanes[lane | WRITES_BEFORE] = loop.writes;
      if ((codes[index] & WRITE_BIT) !== 0) loop.writes++;
    }
    loop.period = period;
    loop.iterations = iterations;
    loop.cyclesPerAccess = cyclesPerAccess;
    loop.iteration = 0;
    loop.lane = 0;
    loop.untoldIteration = 0;
    loop.untoldIndex = 0;
    this.translateAfresh(loop);
    return true;
  }

  /** Goes on until the core's clock has passed `limit`; true once the run has ended. */
  play(core: number, loop: Loop, limit: number): boolean {
    const { clocks, caches } = this;
    const { lanes, period, iterations, cyclesPerAccess } = loop;
    const end = period << LANE_BITS;
    const cyclesPerHit = this.lines.hitCycles + cyclesPerAccess;
    let iteration = loop.iteration | 0;
    let lane = loop.lane | 0;
    let clock = clocks[core];
    if (this.isDisturbed(core)) this.recover(core, loop, iteration, lane);
    while (clock <= limit) {
      if (iteration < lanes[lane | HITS_UNTIL]) {
        caches.l1.touch(lanes[lane | SLOT]);
        clock += cyclesPerHit;
      } else {
        clocks[core] = clock;
        this.enterLine(core, loop, lane, iteration);
        clock = clocks[core] + cyclesPerAccess;
      }
      lane = (lane + LANE) | 0;
      if (lane !== end) continue;

      lane = 0;
      iteration = (iteration + 1) | 0;
      let skipped = this.endIteration(loop, iteration);
      if (skipped > 0) {
        const cycles = period * cyclesPerHit;
        if (clock + skipped * cycles > limit) skipped = clock < limit ? ((limit - clock) / cycles) | 0 : 0;
        iteration = (iteration + skipped) | 0;
        clock += skipped * cycles;
      }
      if (iteration === iterations) break;
      if (iteration >= loop.pagesUntil) this.translateAfresh(loop);
    }
    clocks[core] = clock;
    this.advance(core, loop, iteration, lane);
    if (this.observed.repeats !== undefined) this.tellHits(core, loop, iteration, lane >> LANE_BITS);
    return iteration === iterations;
  }

  /** Counts the accesses up to this one. */
  private advance(core: number, loop: Loop, iteration: number, lane: number): void {
    const whole = iteration - loop.iteration;
    const writes = whole * loop.writes + loop.lanes[lane | WRITES_BEFORE] - loop.lanes[loop.lane | WRITES_BEFORE];
    this.caches.countAccesses(core, whole * loop.period + ((lane - loop.lane) >> LANE_BITS) - writes, writes);
    loop.iteration = iteration;
    loop.lane = lane;
  }

  private enterLine(core: number, loop: Loop, lane: number, iteration: number): void {
    const { lines, observed } = this;
    const { lanes } = loop;
    const index = lane >> LANE_BITS;
    const stride = lanes[lane | STRIDE];
    const address = this.addressOf(lanes, lane, iteration);
    const offset = address & (this.lineSize - 1);
    const virtualLine = asWhole(Math.floor(address / this.lineSize));
    const isObserved = observed.repeats !== undefined;
    if (isObserved) {
      this.tellHits(core, loop, iteration, index);
      loop.untoldIndex++;
      observed.issue(core, address, lanes[lane | CODE]);
    }
    const before = isObserved ? this.clocks[core] : 0;
    const missedTlb = loop.isTranslating && this.enterPage(core, loop, lane, iteration, virtualLine, offset);
    const walk = isObserved ? this.clocks[core] - before : 0;
    const line = this.shufflesPages ? virtualLine + asWhole(loop.lineOffsets[index]) : virtualLine;
    const write = (lanes[lane | CODE] & WRITE_BIT) !== 0;
    const hit = lines.access(core, virtualLine, line, write, write);
    const repeats = !isObserved || observed.served(line, hit, missedTlb, walk, index, stride);
    lanes[lane | SLOT] = lines.slot;
    lanes[lane | HITS_UNTIL] = repeats ? this.leaves(loop.iterations, iteration, stride, offset, this.lineSize) : 0;
    if (!hit) this.noticeMiss(core, loop, lane, iteration);
  }

  private addressOf(lanes: Int32Array, lane: number, iteration: number): number {
    return lanes[lane | HIGH] * HIGH_UNIT + lanes[lane | LOW] + iteration * lanes[lane | STRIDE];
  }

  /** Tells the observer of the hits before this access. */
  private tellHits(core: number, loop: Loop, iteration: number, index: number): void {
    const { period, untoldIndex } = loop;
    const hits = (iteration - loop.untoldIteration) * period + index - untoldIndex;
    if (hits > 0) this.observed.repeats?.repeated(core, untoldIndex % period, period, hits, this.lines.hitCycles);
    loop.untoldIteration = iteration;
    loop.untoldIndex = index;
  }

  /** The miss may have taken the slot of another lane, or cost the core more than that. */
  private noticeMiss(core: number, loop: Loop, lane: number, iteration: number): void {
    const { lanes } = loop;
    const slot = lanes[lane | SLOT];
    for (let other = (loop.period - 1) << LANE_BITS; other >= 0; other = (other - LANE) | 0) {
      if (lanes[other | SLOT] === slot && other !== lane) lanes[other | HITS_UNTIL] = 0;
    }
    if (this.isDisturbed(core)) this.recover(core, loop, iteration, lane + LANE);
  }

  /** Returns whether the TLB missed. */
  private enterPage(core: number, loop: Loop, lane: number, iteration: number, line: number, inLine: number): boolean {
    const { mmu, linesPerPage, lineBits } = this;
    const { lanes, iterations } = loop;
    const { misses } = mmu;
    const offset = ((line & (linesPerPage - 1)) << lineBits) | inLine;
    loop.lineOffsets[lane >> LANE_BITS] = mmu.translate(core, line) - line;
    lanes[lane | STAYS_UNTIL] = mmu.translates
      ? this.leaves(iterations, iteration, lanes[lane | STRIDE], offset, linesPerPage << lineBits)
      : iterations;
    if (mmu.misses !== misses) loop.missedTlb = true;
    return mmu.misses !== misses;
  }

  /** The first iteration in which a lane is outside the `size` bytes that it was `offset` into in iteration `seen`. */
  private leaves(iterations: number, seen: number, stride: number, offset: number, size: number): number {
    const more = stride === 0 ? iterations : ((stride > 0 ? size - 1 - offset : 0 - offset) / stride) | 0;
    return more < iterations - seen ? seen + 1 + more : iterations;
  }

  /** Returns how many iterations, from `next` on, are only hits in the same lines. */
  private endIteration(loop: Loop, next: number): number {
    const { lanes } = loop;
    if (loop.isTranslating) this.endTranslation(loop);
    let until = loop.pagesUntil | 0;
    for (let lane = (loop.period - 1) << LANE_BITS; lane >= 0; lane = (lane - LANE) | 0) {
      until = Math.min(until, lanes[lane | HITS_UNTIL]);
    }
    return (until - next) | 0;
  }

  private endTranslation(loop: Loop): void {
    loop.isTranslating = false;
    loop.pagesUntil = loop.missedTlb ? 0 : loop.iterations;
    for (let index = 0; index < loop.period; index++) {
      loop.pagesUntil = Math.min(loop.pagesUntil, loop.lanes[(index << LANE_BITS) | STAYS_UNTIL]);
    }
  }

  private isDisturbed(core: number): boolean {
    return (this.caches.disturbed[core] | this.mmu.shotDown[core]) !== 0;
  }

  /** The core has lost a line or a translation. The lanes before `next` have had their turn in this iteration. */
  private recover(core: number, loop: Loop, iteration: number, next: number): void {
    const { mmu } = this;
    this.caches.disturbed[core] = 0;
    this.forgetHits(loop);
    if (mmu.shotDown[core] === 0) return;
    mmu.shotDown[core] = 0;
    // The accesses so far would have left their pages the most recently used.
    for (let lane = 0; lane < next; lane += LANE) {
      mmu.refresh(core, Math.floor(this.addressOf(loop.lanes, lane, iteration) / (this.linesPerPage * this.lineSize)));
    }
    loop.isTranslating = true;
    loop.missedTlb = true;
  }

  private translateAfresh(loop: Loop): void {
    loop.isTranslating = true;
    loop.missedTlb = false;
    this.forgetHits(loop);
  }

  private forgetHits({ lanes, period }: Loop): void {
    for (let index = 0; index < period; index++) lanes[(index << LANE_BITS) | HITS_UNTIL] = 0;
  }
}
