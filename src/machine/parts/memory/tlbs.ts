import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import { asWhole } from '../../../compiler/subset/whole.js';
import { NONE } from '../base/line-state.js';

/** Slots are numbered from 1, so that untouched memory means none. */
const END = 0;

/**
 * The data TLBs of all cores, with true LRU. A set may have hundreds of ways, so a hash table finds a page, and each
 * set keeps its slots in a ring by order of use. Every operation takes constant time.
 */
export class Tlbs {
  static readonly scope: Scope = (code) => eval(code);

  private readonly sets: number;
  private readonly ways: number;
  private readonly bucketsPerCore: number;
  // By slot. `newer` of a set's newest slot is its oldest, and emptied slots are the oldest.
  private readonly pages: Float64Array;
  private readonly nextInBucket: Int32Array;
  private readonly older: Int32Array;
  private readonly newer: Int32Array;
  // By set: its newest slot, and how many of its slots have joined the ring.
  private readonly newest: Int32Array;
  private readonly linked: Int32Array;
  private readonly buckets: Int32Array;

  constructor(
    cores: number,
    readonly entries: number,
    ways: number | 'full',
  ) {
    this.ways = ways === 'full' ? entries : ways;
    this.sets = (entries / this.ways) | 0;
    this.bucketsPerCore = 1 << (32 - Math.clz32(4 * entries - 1));
    const slots = 1 + cores * entries;
    this.pages = newTable(Float64Array, slots);
    this.nextInBucket = newTable(Int32Array, slots);
    this.older = newTable(Int32Array, slots);
    this.newer = newTable(Int32Array, slots);
    this.newest = newTable(Int32Array, cores * this.sets);
    this.linked = newTable(Int32Array, cores * this.sets);
    this.buckets = newTable(Int32Array, cores * this.bucketsPerCore);
  }

  /** The slot of a page, which becomes the most recently used, or NONE. */
  use(core: number, page: number): number {
    const slot = this.find(core, page);
    if (slot === NONE) return NONE;
    const set = this.setAt(slot);
    if (this.newest[set] !== slot) this.makeNewest(set, slot);
    return slot;
  }

  find(core: number, page: number): number {
    for (let slot = this.buckets[this.bucketOf(core, page)]; slot !== END; slot = this.nextInBucket[slot]) {
      if (this.pages[slot] === page) return slot;
    }
    return NONE;
  }

  /** The slot that the page will take. */
  victim(core: number, page: number): number {
    const { sets } = this;
    const set = Math.imul(core, sets) + ((sets & (sets - 1)) === 0 ? page & (sets - 1) : (page % sets) | 0);
    const linked = this.linked[set];
    return linked < this.ways ? 1 + Math.imul(set, this.ways) + linked : this.newer[this.newest[set]];
  }

  /** `slot` is the page's victim. */
  fill(core: number, slot: number, page: number): void {
    const set = this.setAt(slot);
    if (this.newer[slot] !== END) {
      this.unhash(core, slot);
      this.makeNewest(set, slot);
    } else {
      if (this.linked[set]++ === 0) this.newest[set] = this.newer[slot] = slot;
      this.linkAfter(this.newest[set], slot);
      this.newest[set] = slot;
    }
    const bucket = this.bucketOf(core, page);
    this.pages[slot] = page;
    this.nextInBucket[slot] = this.buckets[bucket];
    this.buckets[bucket] = slot;
  }

  clear(core: number, slot: number): void {
    const set = this.setAt(slot);
    this.unhash(core, slot);
    this.pages[slot] = NONE;
    // Turning the ring back by one makes its newest slot the oldest.
    this.makeNewest(set, slot);
    this.newest[set] = this.older[slot];
  }

  private setAt(slot: number): number {
    return (((slot - 1) >>> 0) / this.ways) | 0;
  }

  private bucketOf(core: number, page: number): number {
    // Arrays often lie a power of two apart, so the higher bits join in.
    return Math.imul(core, this.bucketsPerCore) | ((page + (page >> 7) + (page >> 14)) & (this.bucketsPerCore - 1));
  }

  private makeNewest(set: number, slot: number): void {
    const { older, newer } = this;
    const newest = this.newest[set];
    this.newest[set] = slot;
    if (slot === newest || slot === newer[newest]) return;
    const before = older[slot];
    const after = newer[slot];
    newer[before] = after;
    older[after] = before;
    this.linkAfter(newest, slot);
  }

  private linkAfter(before: number, slot: number): void {
    const { older, newer } = this;
    const after = newer[before];
    older[slot] = before;
    newer[slot] = after;
    newer[before] = slot;
    older[after] = slot;
  }

  private unhash(core: number, slot: number): void {
    const { buckets, nextInBucket } = this;
    if (this.pages[slot] === NONE) return;
    const bucket = this.bucketOf(core, asWhole(this.pages[slot]));
    let before = buckets[bucket];
    if (before === slot) {
      buckets[bucket] = nextInBucket[slot];
      return;
    }
    while (nextInBucket[before] !== slot) before = nextInBucket[before];
    nextInBucket[before] = nextInBucket[slot];
  }
}
