import type { MachineConfig } from '../../../machine/config/schema.js';
import { RangeCaches, RangeWalks } from './range-cache.js';
import type { RegionWalk } from './sweep.js';

/** The TLB misses of the real machine. A shrunk one has no TLB, since its samples do not share pages as lines do. */
export class PageWalks {
  private readonly tlbs: RangeCaches;
  private readonly walks = new RangeWalks();

  constructor(private readonly config: MachineConfig) {
    this.tlbs = new RangeCaches(config.cores, config.tlb.entries);
  }

  /** The real cycles that a task spends on page walks. */
  cycles(core: number, regions: readonly RegionWalk[]): number {
    const { walks } = this;
    const { tlb, pageSize } = this.config;
    if (tlb.entries === 0) return 0;
    walks.clear();
    for (const { address, rows, rowBytes, strideBytes, passes } of regions) {
      const start = Math.floor(address / pageSize);
      const spanned = Math.ceil((address + (rows - 1) * strideBytes + rowBytes) / pageSize) - start;
      // Rows that lie far apart have a page each, and one more for each page's worth of their length.
      const pages = Math.min(spanned, Math.ceil(rows * (1 + rowBytes / pageSize)));
      walks.add(start, pages, passes, pages);
    }
    return this.tlbs.misses(core, walks) * tlb.missLatency;
  }
}
