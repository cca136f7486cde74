import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import { NONE } from '../parts/base/line-state.js';
import { Tlbs } from '../parts/memory/tlbs.js';
import type { Translator } from '../protocol/classifier.js';
import type { MachineContext } from '../protocol/context.js';
import type { PageTable } from './page-table.js';

/** Turns virtual line numbers into physical ones, through each core's TLB. A machine with no TLB does not translate. */
export class Mmu implements Translator {
  static readonly scope: Scope = (code) => eval(code);

  misses = 0;
  readonly translates: boolean;
  /** By core: set when its TLB loses an entry to a shootdown. The reader resets it. */
  readonly shotDown: Uint8Array;
  protected readonly tlbs: Tlbs;
  protected readonly linesPerPage: number;
  protected readonly pageBits: number;
  protected readonly walkCycles: number;

  constructor(
    protected readonly context: MachineContext,
    protected readonly pageTable: PageTable,
  ) {
    const { cores, tlb, pageSize, lineSize } = context.config;
    this.translates = tlb.entries > 0;
    this.shotDown = newTable(Uint8Array, cores);
    // Without TLBs, a pager still has to find frames fast. These entries cost nothing, and no policy hears of them.
    this.tlbs = this.translates ? new Tlbs(cores, tlb.entries, tlb.ways) : new Tlbs(cores, 64, 4);
    this.linesPerPage = (pageSize / lineSize) | 0;
    this.pageBits = log2(this.linesPerPage);
    this.walkCycles = this.translates ? tlb.missLatency : 0;
  }

  /** A TLB miss advances the core's clock by the page walk. */
  translate(core: number, line: number): number {
    if (!this.translates) return line;
    const page = shifted(line, this.pageBits);
    if (this.tlbs.use(core, page) === NONE) this.refill(core, page);
    return this.pageTable.shuffles ? line + (this.pageTable.frameOf(page) - page) * this.linesPerPage : line;
  }

  /** Makes a page the most recently used, if the core's TLB has it. */
  refresh(core: number, page: number): void {
    this.tlbs.use(core, page);
  }

  shootDown(core: number, frame: number): void {
    const slot = this.tlbs.find(core, this.pageTable.pageOf(frame));
    if (slot === NONE) return;
    this.tlbs.clear(core, slot);
    this.shotDown[core] = 1;
  }

  private refill(core: number, page: number): void {
    this.misses++;
    this.context.clocks[core] += this.walkCycles;
    this.tlbs.fill(core, this.tlbs.victim(core, page), page);
  }
}
