import type { Shape } from '../config/capacity.js';
import { NONE } from './line-state.js';

export type Replacement = 'lru' | 'plru';

export const MAX_PLRU_WAYS = 32;

/**
 * Set-associative tags with their replacement order; caches, TLBs and directories all use it. A slot is
 * `set * ways + way`, and the owner keeps whatever else a slot holds in arrays of its own.
 *
 * A key is any whole number below 2^53. Banks interleave by set, so bank bits are never reused as set bits.
 */
export class TagArray {
  readonly sets: number;
  readonly ways: number;
  readonly slots: number;
  /** Key + 1, so that untouched memory means empty. */
  private readonly tags: Float64Array;
  /** sets - 1 where that is a mask, else -1. */
  private readonly setMask: number;
  private readonly pseudo: boolean;
  /** LRU: when each slot was last used. */
  private readonly stamps: Float64Array;
  private readonly ticks = new Float64Array(1);
  /** Pseudo-LRU: one bit for each fork of a set's tree, set when the victim lies in the upper half. */
  private readonly trees: Int32Array;
  private readonly forksAbove: Int32Array;
  private readonly forksAway: Int32Array;

  constructor({ sets, ways }: Shape, replacement: Replacement) {
    this.sets = sets;
    this.ways = ways;
    this.slots = sets * ways;
    this.tags = new Float64Array(this.slots);
    this.setMask = (sets & (sets - 1)) === 0 ? sets - 1 : -1;
    this.pseudo = replacement === 'plru';
    this.stamps = new Float64Array(this.pseudo ? 0 : this.slots);
    this.trees = new Int32Array(this.pseudo ? sets : 0);
    this.forksAbove = new Int32Array(this.pseudo ? ways : 0);
    this.forksAway = new Int32Array(this.pseudo ? ways : 0);
    for (let way = 0; way < this.forksAbove.length; way++) this.planPath(way);
  }

  setOf(key: number): number {
    // `&` keeps the low 32 bits of any whole number exactly.
    return this.setMask >= 0 ? key & this.setMask : (key % this.sets) | 0;
  }

  /** The slot that holds `key`, or NONE. */
  find(set: number, key: number): number {
    const { tags } = this;
    const tag = key + 1;
    const end = (set + 1) * this.ways;
    for (let slot = end - this.ways; slot < end; slot++) if (tags[slot] === tag) return slot;
    return NONE;
  }

  touch(set: number, slot: number): void {
    if (this.pseudo) {
      const way = slot - set * this.ways;
      this.trees[set] = (this.trees[set] & ~this.forksAbove[way]) | this.forksAway[way];
    } else {
      this.stamps[slot] = ++this.ticks[0];
    }
  }

  /** The slot to fill next: an empty one if there is any. */
  victim(set: number): number {
    const { tags, stamps } = this;
    const first = set * this.ways;
    const end = first + this.ways;
    if (this.pseudo) {
      for (let slot = first; slot < end; slot++) if (tags[slot] === 0) return slot;
      return first + this.followTree(this.trees[set]);
    }
    // An empty slot has stamp 0.
    let oldest = first;
    for (let slot = first + 1; slot < end; slot++) if (stamps[slot] < stamps[oldest]) oldest = slot;
    return oldest;
  }

  /** The key in a slot, or NONE. */
  keyAt(slot: number): number {
    return this.tags[slot] - 1;
  }

  install(set: number, slot: number, key: number): void {
    this.tags[slot] = key + 1;
    this.touch(set, slot);
  }

  clear(slot: number): void {
    this.tags[slot] = 0;
    if (!this.pseudo) this.stamps[slot] = 0;
  }

  // The fork over ways [low, high) splits at their middle and uses bit (middle - 1), so any number of ways works.
  private planPath(way: number): void {
    for (let low = 0, high = this.ways; high - low > 1; ) {
      const middle = (low + high) >> 1;
      this.forksAbove[way] |= 1 << (middle - 1);
      if (way < middle) {
        this.forksAway[way] |= 1 << (middle - 1);
        high = middle;
      } else {
        low = middle;
      }
    }
  }

  private followTree(tree: number): number {
    let low = 0;
    for (let high = this.ways; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (tree & (1 << (middle - 1))) low = middle;
      else high = middle;
    }
    return low;
  }
}
