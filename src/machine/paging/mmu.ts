import { NONE } from '../parts/base/line-state.js';
import { Tlb } from '../parts/memory/tlb.js';
import type { MachineContext } from '../protocol/context.js';
import type { PageTable } from './page-table.js';

/** Turns virtual line numbers into physical ones, through each core's TLB. A machine with no TLB does not translate. */
export class Mmu {
  misses = 0;
  /** One for each core, or none. */
  readonly tlbs: readonly Tlb[];
  readonly translates: boolean;
  protected readonly linesPerPage: number;
  private readonly pagesPerLine: number;

  constructor(
    protected readonly context: MachineContext,
    protected readonly pageTable: PageTable,
  ) {
    const { cores, tlb, pageSize, lineSize } = context.config;
    this.translates = tlb.entries > 0;
    this.tlbs = this.translates ? Array.from({ length: cores }, () => new Tlb(tlb)) : [];
    this.linesPerPage = pageSize / lineSize;
    this.pagesPerLine = lineSize / pageSize;
  }

  /** A TLB miss advances the core's clock by the page walk. */
  translate(core: number, line: number): number {
    if (!this.translates) return line;
    const tlb = this.tlbs[core];
    const page = Math.floor(line * this.pagesPerLine);
    const slot = tlb.use(page);
    return line + tlb.lineOffsets[slot === NONE ? this.refill(core, page) : slot];
  }

  /** Removes the entry for a frame from one core's TLB. */
  shootDown(core: number, frame: number): void {
    if (!this.translates) return;
    const tlb = this.tlbs[core];
    const slot = tlb.find(this.pageTable.pageOf(frame));
    if (slot !== NONE) tlb.tags.clear(slot);
  }

  private refill(core: number, page: number): number {
    const tlb = this.tlbs[core];
    this.misses++;
    this.context.clocks[core] += this.context.config.tlb.missLatency;
    const slot = tlb.victim(page);
    tlb.fill(slot, page, (this.pageTable.frameOf(page) - page) * this.linesPerPage);
    return slot;
  }
}
