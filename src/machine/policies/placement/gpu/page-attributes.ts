import { NONE } from '../../../parts/base/line-state.js';
import { TagArray } from '../../../parts/cache/tag-array.js';

const WAYS = 4;
/** Of an entry in the PA-Table: a 45-bit page number, whether it was written, and a 2-bit count. */
const ENTRY_BITS = 48;

export interface Attributes {
  faults: number;
  written: boolean;
}

/** GRIT's PA-Table in the host's memory, behind its write-allocate, write-back PA-Cache. */
export class PageAttributes {
  hits = 0;
  misses = 0;
  writebacks = 0;
  /** The cache never differs from what a look-up would find, so it only decides what the look-up costs. */
  private readonly table = new Map<number, Attributes>();
  private readonly cache: TagArray;

  constructor(sets: number) {
    this.cache = new TagArray({ sets, ways: WAYS }, 'lru');
  }

  /** The set index is not stored. */
  get cacheBytes(): number {
    return (this.cache.slots * (ENTRY_BITS - Math.floor(Math.log2(this.cache.sets)))) / 8;
  }

  /** The entry of a page, for the caller to change. */
  update(page: number): Attributes {
    const { cache, table } = this;
    const set = cache.setOf(page);
    let slot = cache.find(set, page);
    if (slot === NONE) {
      this.misses++;
      slot = cache.victim(set);
      if (cache.keyAt(slot) !== NONE) this.writebacks++;
    } else {
      this.hits++;
    }
    cache.install(slot, page);
    const entry = table.get(page) ?? { faults: 0, written: false };
    table.set(page, entry);
    return entry;
  }

  /** Follows an `update` of the same page. */
  delete(page: number): void {
    this.table.delete(page);
    this.cache.clear(this.cache.find(this.cache.setOf(page), page));
  }
}
