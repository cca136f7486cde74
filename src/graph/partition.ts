import { grown } from '../support/grow.js';

const LEAF_SIZE = 64;
const RECENT_BITS = 12;
const FIRST_CAPACITY = 64;

/** Segment 0 starts at address 0; this one starts at infinity, so that every other segment has a successor. */
const LAST = 1;

/** Where the table of recently used boundaries keeps this one. */
export function recentSlot(address: number): number {
  return Math.imul(address | 0, 0x9e3779b1) >>> (32 - RECENT_BITS);
}

/**
 * Cuts the addresses from 0 up into segments, each with a few integer fields. A cut gives both halves the same fields.
 *
 * Segments form a list in address order. A two-level sorted index finds the segment that holds any address, and a small
 * hash table in front of it finds recently used boundaries at once.
 */
export class Partition {
  /** Field `f` of segment `s` is at `s * width + f`. A cut may replace the array. */
  fields: Int32Array;
  private starts = new Float64Array(FIRST_CAPACITY);
  private nexts = new Int32Array(FIRST_CAPACITY);
  private used = 0;
  /** Removed segments, chained through `nexts`. */
  private spare = 0;
  private readonly recent = new Int32Array(1 << RECENT_BITS);

  /** The leaves in address order, and the first address in each. */
  private order: number[] = [];
  private firsts: number[] = [];
  private leafStarts = new Float64Array(LEAF_SIZE);
  private leafSegments = new Int32Array(LEAF_SIZE);
  private leafCounts = new Int32Array(1);
  private spareLeaves: number[] = [];
  /** The position in `order` of the leaf that the last search ended in. */
  private rank = 0;

  constructor(private readonly width: number) {
    this.fields = new Int32Array(FIRST_CAPACITY * width);
    this.clear();
  }

  /** An upper bound on the number of segments. */
  get size(): number {
    return this.used;
  }

  /** Back to one segment whose fields are 0. */
  clear(): void {
    this.used = 2;
    this.spare = 0;
    this.starts[LAST] = Infinity;
    this.nexts[0] = LAST;
    for (let field = 0; field < this.width; field++) this.fields[field] = 0;
    this.order = [0];
    this.firsts = [0];
    this.spareLeaves = [];
    this.leafCounts[0] = 1;
    this.rank = 0;
  }

  start(segment: number): number {
    return this.starts[segment];
  }

  next(segment: number): number {
    return this.nexts[segment];
  }

  /** The segment that holds `address`. */
  find(address: number): number {
    return this.leafSegments[this.search(address)];
  }

  /** The segment that starts at `address`, which is made if need be. */
  cut(address: number): number {
    const key = recentSlot(address);
    const known = this.recent[key];
    if (this.starts[known] === address && known < this.used) return known;
    const segment = this.cutByIndex(address);
    this.recent[key] = segment;
    return segment;
  }

  /** The same for an address after the start of `segment`, in time proportional to the segments between. */
  cutAfter(segment: number, address: number): number {
    const { starts, nexts } = this;
    let next = nexts[segment];
    while (starts[next] < address) next = nexts[next];
    return starts[next] === address ? next : this.cut(address);
  }

  /** Extends `segment` over the one that follows it. */
  absorbNext(segment: number): void {
    const gone = this.nexts[segment];
    const entry = this.search(this.starts[gone]);
    const { rank, leafStarts, leafSegments } = this;
    const leaf = this.order[rank];
    const end = leaf * LEAF_SIZE + --this.leafCounts[leaf];
    for (let i = entry; i < end; i++) {
      leafStarts[i] = leafStarts[i + 1];
      leafSegments[i] = leafSegments[i + 1];
    }
    if (this.leafCounts[leaf] > 0) {
      this.firsts[rank] = leafStarts[leaf * LEAF_SIZE];
    } else {
      this.order.splice(rank, 1);
      this.firsts.splice(rank, 1);
      this.spareLeaves.push(leaf);
      this.rank = 0;
    }
    this.nexts[segment] = this.nexts[gone];
    this.starts[gone] = -1;
    this.nexts[gone] = this.spare;
    this.spare = gone;
  }

  private cutByIndex(address: number): number {
    const entry = this.search(address);
    return this.leafStarts[entry] === address ? this.leafSegments[entry] : this.split(entry, address);
  }

  /** The index entry of the last segment that starts at or before `address`. */
  protected search(address: number): number {
    const { firsts, leafStarts } = this;
    let rank = this.rank;
    if (address < firsts[rank] || (rank + 1 < firsts.length && address >= firsts[rank + 1])) {
      rank = 0;
      for (let high = firsts.length - 1; rank < high; ) {
        const middle = (rank + high + 1) >> 1;
        if (firsts[middle] <= address) rank = middle;
        else high = middle - 1;
      }
      this.rank = rank;
    }
    const leaf = this.order[rank];
    let low = leaf * LEAF_SIZE;
    let high = low + this.leafCounts[leaf] - 1;
    if (leafStarts[high] <= address) return high;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (leafStarts[middle] <= address) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Cuts the segment of the entry that `search` has just returned. */
  protected split(entry: number, address: number): number {
    const before = this.leafSegments[entry];
    const segment = this.newSegment();
    const { fields, width, leafStarts, leafSegments } = this;
    for (let field = 0; field < width; field++) fields[segment * width + field] = fields[before * width + field];
    this.starts[segment] = address;
    this.nexts[segment] = this.nexts[before];
    this.nexts[before] = segment;

    const leaf = this.order[this.rank];
    for (let i = leaf * LEAF_SIZE + this.leafCounts[leaf]++; i > entry + 1; i--) {
      leafStarts[i] = leafStarts[i - 1];
      leafSegments[i] = leafSegments[i - 1];
    }
    leafStarts[entry + 1] = address;
    leafSegments[entry + 1] = segment;
    if (this.leafCounts[leaf] === LEAF_SIZE) this.splitLeaf(leaf, entry + 1);
    return segment;
  }

  private newSegment(): number {
    const { spare } = this;
    if (spare !== 0) {
      this.spare = this.nexts[spare];
      return spare;
    }
    if (this.used === this.starts.length) {
      this.starts = grown(this.starts);
      this.nexts = grown(this.nexts);
      this.fields = grown(this.fields);
    }
    return this.used++;
  }

  private splitLeaf(leaf: number, newest: number): void {
    const fresh = this.spareLeaves.pop() ?? this.order.length;
    if (fresh === this.leafCounts.length) {
      this.leafCounts = grown(this.leafCounts);
      this.leafStarts = grown(this.leafStarts);
      this.leafSegments = grown(this.leafSegments);
    }
    // Most programs cut in rising order, so what lies before the newest cut will not grow again.
    const from = Math.max(newest, leaf * LEAF_SIZE + LEAF_SIZE / 2);
    const end = (leaf + 1) * LEAF_SIZE;
    this.leafStarts.copyWithin(fresh * LEAF_SIZE, from, end);
    this.leafSegments.copyWithin(fresh * LEAF_SIZE, from, end);
    this.leafCounts[fresh] = end - from;
    this.leafCounts[leaf] -= end - from;
    this.order.splice(this.rank + 1, 0, fresh);
    this.firsts.splice(this.rank + 1, 0, this.leafStarts[from]);
  }
}
