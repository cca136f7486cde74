import { UsageError } from '../../support/errors.js';
import type { PageTable } from '../paging/page-table.js';
import { NONE } from '../parts/base/line-state.js';
import type { CacheArray } from '../parts/cache/cache-array.js';
import type { LineAccesses } from './line-accesses.js';
import type { ObservedParts } from './observed-accesses.js';
import { REF_SHIFT, SIZE_BITS, WRITE_BIT } from './run.js';

/** A prefetch instruction in the program, and what became of its executions. */
export interface PrefetchInstruction {
  /** Bytes from the address of the access that it follows. */
  readonly delta: number;
  issued: number;
  /** Its address was in no placed page, or the driver forbade it. */
  dropped: number;
  /** The line was in the first-level cache already. */
  redundant: number;
  /** The line was fetched and then used, after it had arrived or before. */
  timely: number;
  late: number;
}

/** One static load or store: the prefetches that follow it, and what it has cost. */
export interface PrefetchingRef {
  readonly prefetches: readonly PrefetchInstruction[];
  accesses: number;
  misses: number;
  /** Accesses that found their line still on its way. */
  late: number;
  /** The time that they and their prefetches held up the core. */
  cycles: number;
}

export interface PrefetchPlan {
  at(ref: number): PrefetchingRef;
  allows(core: number, address: number): boolean;
}

/**
 * Issues a program's prefetch instructions. Each takes an issue slot, and reads a line into the first-level cache by an
 * ordinary transaction that holds a fill buffer and does not block the core. It counts as no access and as no miss.
 */
export class SoftwarePrefetches {
  private readonly l1: CacheArray;
  private readonly clocks: Float64Array;
  private readonly lineSize: number;
  /** By slot of the first-level cache: the virtual line that was last prefetched into it, and when that arrives. */
  private readonly prefetched: Float64Array;
  private readonly arrivals: Float64Array;
  /** The instruction that fetched it, until the line is first used. */
  private readonly fetchers = new Map<number, PrefetchInstruction>();

  constructor(
    private readonly parts: ObservedParts & { readonly pageTable: PageTable },
    private readonly lines: LineAccesses,
    private readonly plan: PrefetchPlan,
  ) {
    const { config, clocks } = parts.context;
    if (parts.pager) {
      throw new UsageError(
        'prefetch is not modelled where pages move or fault; use a static placement and paging.driver=os.',
      );
    }
    this.l1 = parts.hierarchy.cores.l1;
    this.clocks = clocks;
    this.lineSize = config.lineSize;
    this.prefetched = new Float64Array(this.l1.slots);
    this.arrivals = new Float64Array(this.l1.slots);
  }

  /** Follows each access of the program, which began at `start` and was a plain `hit` or not. */
  after(core: number, code: number, address: number, hit: boolean, start: number): void {
    const { clocks, lines } = this;
    const ref = this.plan.at(code >> REF_SHIFT);
    const line = Math.floor((address + (1 << (code & SIZE_BITS)) - 1) / this.lineSize);
    ref.accesses++;
    if (!hit && !lines.wasUpgrade) {
      ref.misses++;
      this.prefetched[lines.slot] = 0;
    } else if (this.prefetched[lines.slot] === line) {
      this.use(core, lines.slot, (code & WRITE_BIT) !== 0, ref);
    }
    for (const instruction of ref.prefetches) this.issue(core, address + instruction.delta, instruction);
    ref.cycles += clocks[core] - start;
  }

  private use(core: number, slot: number, write: boolean, ref: PrefetchingRef): void {
    const isLate = this.arrivals[slot] > this.clocks[core];
    const fetcher = this.fetchers.get(slot);
    if (fetcher) fetcher[isLate ? 'late' : 'timely']++;
    if (fetcher && isLate) ref.late++;
    this.fetchers.delete(slot);
    // A store waits in the store buffer, so a later load may still find the line on its way.
    if (isLate && write) return;
    if (isLate) this.clocks[core] = this.arrivals[slot];
    this.prefetched[slot] = 0;
  }

  private issue(core: number, address: number, instruction: PrefetchInstruction): void {
    const { clocks, l1 } = this;
    const { context, mmu, hierarchy, window, pageTable, occupancy, directoryTally } = this.parts;
    instruction.issued++;
    clocks[core] += this.lines.hitCycles;
    // A prefetch raises no fault, so it must not be the first touch that places a page.
    const page = Math.floor(address / context.config.pageSize);
    if (page < pageTable.firstProgramPage || pageTable.placedOn(page) === NONE || !this.plan.allows(core, address)) {
      instruction.dropped++;
      return;
    }
    const now = clocks[core];
    const virtualLine = Math.floor(address / this.lineSize);
    const line = mmu.translate(core, virtualLine);
    // A page walk delays the line, and not the core.
    const walk = clocks[core] - now;
    clocks[core] = now;
    const set = l1.setOf(line, core);
    if (l1.find(set, line) !== NONE) {
      instruction.redundant++;
      return;
    }
    const slot = l1.victim(set);
    context.moment.begin(core, now);
    const cycles = walk + hierarchy.cores.prefetch(core, slot, line) + context.moment.wait;
    this.prefetched[slot] = virtualLine;
    this.arrivals[slot] = now + cycles;
    this.fetchers.set(slot, instruction);
    window.occupy(core, cycles);
    occupancy.update(now, directoryTally.inUse);
  }
}
