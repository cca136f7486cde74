import type { Scope } from '../../compiler/subset/scope.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import type { Mmu } from '../paging/mmu.js';
import { NONE } from '../parts/base/line-state.js';
import type { PrivateCaches } from '../protocol/private-caches.js';
import type { AccessParts, LineAccesses } from './line-accesses.js';
import type { ObservedAccesses } from './observed-accesses.js';
import type { Runs } from './run.js';
import { SIZE_BITS, WRITE_BIT } from './run.js';

const FEWEST_ITERATIONS = 6;

/** One of the accesses of each iteration. The lanes of a run form a ring. */
class Lane {
  next: Lane = this;
  stride = 0;
  /** In iteration `seen` it was this far into this virtual line. */
  seen = 0;
  line = 0;
  offset = 0;
  code = 0;
  write = false;
  /** The stores among the lanes before it. */
  writesBefore = 0;
  /** Before this iteration it is known to hit, in this slot of the first-level cache. */
  hitsUntil = 0;
  slot = NONE;
  /** Before this iteration it stays in its page, whose physical lines lie this far from the virtual ones. */
  staysUntil = 0;
  lineOffset = 0;

  constructor(readonly index: number) {}
}

/** Where one core stands in its run. */
export class Loop {
  readonly first = new Lane(0);
  readonly lanes = [this.first];
  period = 0;
  iterations = 0;
  writes = 0;
  cyclesPerAccess = Number.NaN;
  /** The next access. */
  iteration = 0;
  lane = this.first;
  /** The first access that an observer has yet to hear of. */
  untoldIteration = 0;
  untoldLane = 0;
  /** Whether this iteration goes through the TLB, whether it has missed there, and when that is next needed. */
  isTranslating = true;
  missedTlb = false;
  pagesUntil = 0;

  constructor(public core: number) {}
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

  private readonly loops: Loop[];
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
    this.loops = Array.from(clocks.keys(), (core) => new Loop(core));
    this.caches = hierarchy.cores;
    this.mmu = mmu;
    this.clocks = clocks;
    this.lineSize = config.lineSize;
    this.lineBits = log2(config.lineSize);
    this.linesPerPage = config.pageSize >> this.lineBits;
    this.shufflesPages = config.memory.allocator !== 'contiguous';
  }

  /** Gives a core another thread's loop, and returns the one that it had. */
  exchange(core: number, loop: Loop): Loop {
    const old = this.loops[core];
    loop.core = core;
    this.loops[core] = loop;
    this.interrupt(core);
    return old;
  }

  /** Something other than the run has used the core's cache and TLB. */
  interrupt(core: number): void {
    this.caches.disturbed[core] = 1;
    this.mmu.shotDown[core] = 1;
  }

  /** Takes on the current run, if it is such a run. */
  start(core: number, { period, iterations, codes, addresses, strides }: Runs, cyclesPerAccess: number): boolean {
    if (iterations < FEWEST_ITERATIONS) return false;
    const loop = this.loops[core];
    const { lanes } = loop;
    while (lanes.length < period) lanes.push(new Lane(lanes.length));
    loop.writes = 0;
    for (let index = 0; index < period; index++) {
      const size = 1 << (codes[index] & SIZE_BITS);
      const stride = strides[index];
      const maySpanLines = size > this.lineSize || ((addresses[index] | stride) & (size - 1)) !== 0;
      if (maySpanLines || 2 * Math.abs(stride) > this.lineSize) return false;
      const lane = lanes[index];
      lane.next = lanes[index + 1 < period ? index + 1 : 0];
      lane.seen = 0;
      lane.line = shifted(addresses[index], this.lineBits);
      lane.offset = addresses[index] & (this.lineSize - 1);
      lane.stride = stride;

      lane.code = codes[index];
      lane.write = (codes[index] & WRITE_BIT) !== 0;
      lane.writesBefore = loop.writes;
      if (lane.write) loop.writes++;
    }
    loop.period = period;
    loop.iterations = iterations;
    loop.cyclesPerAccess = cyclesPerAccess;
    loop.iteration = 0;
    loop.lane = loop.first;
    loop.untoldIteration = 0;
    loop.untoldLane = 0;
    this.translateAfresh(loop);
    return true;
  }

  /** Goes on until the core's clock has passed `limit`; true once the run has ended. */
  play(core: number, limit: number): boolean {
    const { clocks, caches } = this;
    const loop = this.loops[core];
    const { first, iterations, cyclesPerAccess } = loop;
    const cyclesPerHit = this.lines.hitCycles + cyclesPerAccess;
    let { iteration, lane } = loop;
    let clock = clocks[core];
    if (this.isDisturbed(core)) this.recover(loop, lane.index);
    while (clock <= limit) {
      if (iteration < lane.hitsUntil) {
        caches.l1.touch(lane.slot);
        clock += cyclesPerHit;
      } else {
        clocks[core] = clock;
        this.enterLine(loop, lane, iteration);
        clock = clocks[core] + cyclesPerAccess;
      }
      lane = lane.next;
      if (lane !== first) continue;

      let skipped = this.endIteration(loop, ++iteration);
      if (skipped > 0) {
        const cycles = loop.period * cyclesPerHit;
        if (clock + skipped * cycles > limit) skipped = clock < limit ? ((limit - clock) / cycles) | 0 : 0;
        iteration += skipped;
        clock += skipped * cycles;
      }
      if (iteration === iterations) break;
      if (iteration >= loop.pagesUntil) this.translateAfresh(loop);
    }
    clocks[core] = clock;
    this.advance(loop, iteration, lane);
    if (this.observed.repeats !== undefined) this.tellHits(loop, iteration, lane.index);
    return iteration === iterations;
  }

  /** Counts the accesses up to this one. */
  private advance(loop: Loop, iteration: number, lane: Lane): void {
    const whole = iteration - loop.iteration;
    const writes = whole * loop.writes + lane.writesBefore - loop.lane.writesBefore;
    this.caches.countAccesses(loop.core, whole * loop.period + lane.index - loop.lane.index - writes, writes);
    loop.iteration = iteration;
    loop.lane = lane;
  }

  private enterLine(loop: Loop, lane: Lane, iteration: number): void {
    const { lines } = this;
    const moved = (lane.offset + Math.imul(iteration - lane.seen, lane.stride)) | 0;
    const offset = moved & (this.lineSize - 1);
    const virtualLine = lane.line + (moved >> this.lineBits);
    lane.seen = iteration;
    lane.line = virtualLine;
    lane.offset = offset;
    if (this.observed.repeats !== undefined) {
      this.enterObserved(loop, lane);
      return;
    }
    if (loop.isTranslating) this.enterPage(loop, lane);
    const line = this.shufflesPages ? virtualLine + lane.lineOffset : virtualLine;
    const hit = lines.access(loop.core, virtualLine, line, lane.write, lane.write);
    lane.slot = lines.slot;
    lane.hitsUntil = this.leaves(loop, lane, offset, this.lineSize);
    if (!hit) this.noticeMiss(loop, lane);
  }

  private enterObserved(loop: Loop, lane: Lane): void {
    const { lines, mmu, observed } = this;
    const { core } = loop;
    this.tellHits(loop, lane.seen, lane.index);
    loop.untoldLane++;
    observed.issue(core, lane.line * this.lineSize + lane.offset, lane.code);
    const before = this.clocks[core];
    const { misses } = mmu;
    if (loop.isTranslating) this.enterPage(loop, lane);
    const walk = this.clocks[core] - before;
    const line = this.shufflesPages ? lane.line + lane.lineOffset : lane.line;
    const hit = lines.access(core, lane.line, line, lane.write, lane.write);
    const repeats = observed.served(line, hit, mmu.misses !== misses, walk, lane.index, lane.stride);
    lane.slot = lines.slot;
    lane.hitsUntil = repeats ? this.leaves(loop, lane, lane.offset, this.lineSize) : 0;
    if (!hit) this.noticeMiss(loop, lane);
  }

  /** Tells the observer of the hits before this access. */
  private tellHits(loop: Loop, iteration: number, lane: number): void {
    const { core, period, untoldLane } = loop;
    const hits = (iteration - loop.untoldIteration) * period + lane - untoldLane;
    if (hits > 0) this.observed.repeats?.repeated(core, untoldLane % period, period, hits, this.lines.hitCycles);
    loop.untoldIteration = iteration;
    loop.untoldLane = lane;
  }

  /** The miss may have taken the slot of another lane, or cost the core more than that. */
  private noticeMiss(loop: Loop, lane: Lane): void {
    for (let other = lane.next; other !== lane; other = other.next) if (other.slot === lane.slot) other.hitsUntil = 0;
    if (this.isDisturbed(loop.core)) this.recover(loop, lane.index + 1);
  }

  private enterPage(loop: Loop, lane: Lane): void {
    const { mmu, linesPerPage, lineBits } = this;
    const { misses } = mmu;
    const offset = ((lane.line & (linesPerPage - 1)) << lineBits) | lane.offset;
    lane.lineOffset = mmu.translate(loop.core, lane.line) - lane.line;
    lane.staysUntil = mmu.translates ? this.leaves(loop, lane, offset, linesPerPage << lineBits) : loop.iterations;
    if (mmu.misses !== misses) loop.missedTlb = true;
  }

  /** The first iteration in which a lane is outside the `size` bytes that it was last seen `offset` into. */
  private leaves({ iterations }: Loop, { stride, seen }: Lane, offset: number, size: number): number {
    const more = stride === 0 ? iterations : ((stride > 0 ? size - 1 - offset : 0 - offset) / stride) | 0;
    return more < iterations - seen ? seen + 1 + more : iterations;
  }

  /** Returns how many iterations, from `next` on, are only hits in the same lines. */
  private endIteration(loop: Loop, next: number): number {
    if (loop.isTranslating) this.endTranslation(loop);
    let until = loop.pagesUntil;
    let lane = loop.first;
    do {
      if (lane.hitsUntil < until) until = lane.hitsUntil;
      lane = lane.next;
    } while (lane !== loop.first && until > next);
    return until - next;
  }

  private endTranslation(loop: Loop): void {
    loop.isTranslating = false;
    loop.pagesUntil = loop.missedTlb ? 0 : loop.iterations;
    for (let index = 0; index < loop.period; index++) {
      loop.pagesUntil = Math.min(loop.pagesUntil, loop.lanes[index].staysUntil);
    }
  }

  private isDisturbed(core: number): boolean {
    return (this.caches.disturbed[core] | this.mmu.shotDown[core]) !== 0;
  }

  /** The core has lost a line or a translation. `done` accesses of this iteration have been made. */
  private recover(loop: Loop, done: number): void {
    const { mmu } = this;
    this.caches.disturbed[loop.core] = 0;
    this.forgetHits(loop);
    if (mmu.shotDown[loop.core] === 0) return;
    mmu.shotDown[loop.core] = 0;
    // The accesses so far would have left their pages the most recently used.
    for (const { line } of loop.lanes.slice(0, done)) mmu.refresh(loop.core, Math.floor(line / this.linesPerPage));
    loop.isTranslating = true;
    loop.missedTlb = true;
  }

  private translateAfresh(loop: Loop): void {
    loop.isTranslating = true;
    loop.missedTlb = false;
    this.forgetHits(loop);
  }

  private forgetHits({ lanes, period }: Loop): void {
    for (let index = 0; index < period; index++) lanes[index].hitsUntil = 0;
  }
}
