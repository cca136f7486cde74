import type { MachineConfig } from '../../../machine/config/schema.js';
import { missedShares, RangeCache, type RangeWalk } from './range-cache.js';
import type { RegionWalk } from './sweep.js';

/** The TLB misses of the real machine. A shrunk one has no TLB, since its samples do not share pages as lines do. */
export class PageWalks {
  private readonly tlbs: RangeCache[];

  constructor(private readonly config: MachineConfig) {
    this.tlbs = Array.from({ length: config.cores }, () => new RangeCache(config.tlb.entries));
  }

  /** The real cycles that a task spends on page walks. */
  cycles(core: number, regions: readonly RegionWalk[]): number {
    const { tlb } = this.config;
    if (tlb.entries === 0) return 0;
    const walks = regions.map((region) => this.pagesOf(region));
    const misses = missedShares(this.tlbs[core], walks).reduce((sum, share, i) => sum + share * walks[i].size, 0);
    return misses * tlb.missLatency;
  }

  private pagesOf({ address, rows, rowBytes, strideBytes, passes }: RegionWalk): RangeWalk {
    const { pageSize } = this.config;
    const start = Math.floor(address / pageSize);
    const spanned = Math.ceil((address + (rows - 1) * strideBytes + rowBytes) / pageSize) - start;
    // Rows that lie far apart have a page each, and one more for each page's worth of their length.
    return { start, size: Math.min(spanned, Math.ceil(rows * (1 + rowBytes / pageSize))), passes };
  }
}
