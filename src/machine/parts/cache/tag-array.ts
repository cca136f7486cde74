import type { Shape } from '../../config/capacity.js';
import { NONE } from '../base/line-state.js';

export type Replacement = 'lru' | 'plru';

export const MAX_PLRU_WAYS = 32;

/**
 * With this many sets, slots are numbered way by way rather than set by set. A stream of lines then fills neighbouring
 * slots, which the host's own cache can follow, and a way that is never used takes no memory.
 */
const MANY_SETS = 1024;

/** A set of up to this many ways is searched without its marks. */
const FEW_WAYS = 2;

// A word holds the marks of four slots. The top bit of a mark says that its slot is in use.
const LOW_BITS = 0x01010101;
const TOP_BITS = 0x80808080 | 0;

/** Seven bits of a key's hash, and the bit for "in use". */
function markOf(key: number): number {
  return (Math.imul(key, 0x9e3779b1) >>> 25) | 0x80;
}

/**
 * Set-associative tags with their replacement order; caches, TLBs and directories all use it. The owner
 * keeps whatever else a slot holds in arrays of its own.
 *
 * A key is any whole number below 2^53. Banks interleave by set, so bank bits are never reused as set bits.
 *
 * `search` and `victim` call no helpers: they run so deep in a miss that V8 has no inlining budget left for them.
 */
export class TagArray {
  readonly sets: number;
  readonly ways: number;
  readonly slots: number;
  /** With true LRU: counts the uses of all slots, and so stamps each slot with its last. (The half keeps the field a double.) */
  tick = 0.5;
  /** The latest stamp that a slot had when it was cleared. Whoever watches this may lower it. */
  lastCleared = 0.5;
  /** Key + 1, so that untouched memory means empty. */
  private readonly tags: Float64Array;
  /** A byte for each slot, each set in whole words, so that a search compares four ways at a time. */
  private readonly markWords: Int32Array;
  private readonly wordsPerSet: number;
  /** For each word of a set, the top bits of the marks that stand for a way. */
  private readonly topBits: Int32Array;
  /** How far apart the slots of neighbouring sets, and of neighbouring ways, are. */
  private readonly setStep: number;
  private readonly wayStep: number;
  /** From a set's first slot to its last. */
  private readonly lastWay: number;
  /** sets - 1 where that is a mask, else -1. */
  private readonly setMask: number;
  private readonly pseudo: boolean;
  /** LRU: when each slot was last used. */
  private readonly stamps: Float64Array;
  /** Pseudo-LRU: one bit for each fork of a set's tree, set when the victim lies in the upper half. */
  private readonly trees: Int32Array;
  private readonly forksAbove: Int32Array;
  private readonly forksAway: Int32Array;

  constructor(shape: Shape, replacement: Replacement) {
    // A quotient arrives as a double, and would make every slot number one.
    const sets = shape.sets | 0;
    const ways = shape.ways | 0;
    this.sets = sets;
    this.ways = ways;
    this.slots = sets * ways;
    this.tags = new Float64Array(this.slots);
    this.setStep = sets < MANY_SETS ? ways : 1;
    this.wayStep = sets < MANY_SETS ? 1 : sets;
    this.lastWay = (ways - 1) * this.wayStep;
    this.wordsPerSet = Math.ceil(ways / 4);
    this.topBits = new Int32Array(this.wordsPerSet).fill(TOP_BITS);
    this.topBits[this.wordsPerSet - 1] >>>= 8 * (4 * this.wordsPerSet - ways);
    this.markWords = new Int32Array(sets * this.wordsPerSet);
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

  slotOf(set: number, way: number): number {
    return set * this.setStep + way * this.wayStep;
  }

  /** The slot that holds `key`, or NONE. */
  find(set: number, key: number): number {
    const { tags, lastWay } = this;
    const first = Math.imul(set, this.setStep);
    if (this.ways > FEW_WAYS) return this.search(set, first, key);
    if (tags[first] === key + 1) return first;
    return tags[first + lastWay] === key + 1 ? first + lastWay : NONE;
  }

  touch(set: number, slot: number): void {
    if (this.pseudo) this.turnAway(set, this.wayOf(set, slot));
    else this.stamp(slot);
  }

  /** `touch` for true LRU, which has no use for the set. */
  stamp(slot: number): void {
    this.stamps[slot] = ++this.tick;
  }

  /** The slot to fill next: an empty one if there is any. */
  victim(set: number): number {
    const { wordsPerSet, markWords } = this;
    const firstWord = Math.imul(set, wordsPerSet);
    const first = Math.imul(set, this.setStep);
    for (let word = 0; word < wordsPerSet; word++) {
      const empty = ~markWords[firstWord + word] & this.topBits[word];
      if (empty === 0) continue;
      const way = (word << 2) | ((31 - Math.clz32(empty & -empty)) >> 3);
      return first + Math.imul(way, this.wayStep);
    }
    return this.pseudo ? first + Math.imul(this.followTree(this.trees[set]), this.wayStep) : this.oldest(first);
  }

  /** The key in a slot, or NONE. */
  keyAt(slot: number): number {
    return this.tags[slot] - 1;
  }

  install(set: number, slot: number, key: number): void {
    const way = this.wayOf(set, slot);
    this.tags[slot] = key + 1;
    this.setMark(set, way, markOf(key));
    if (this.pseudo) this.turnAway(set, way);
    else this.stamp(slot);
  }

  clear(slot: number): void {
    const { wayStep } = this;
    const high = (slot / (wayStep === 1 ? this.ways : wayStep)) | 0;
    if (wayStep === 1) this.setMark(high, slot - Math.imul(high, this.ways), 0);
    else this.setMark(slot - Math.imul(high, wayStep), high, 0);
    this.tags[slot] = 0;
    if (!this.pseudo && this.stamps[slot] > this.lastCleared) this.lastCleared = this.stamps[slot];
  }

  private search(set: number, first: number, key: number): number {
    const { wordsPerSet, markWords } = this;
    const firstWord = Math.imul(set, wordsPerSet);
    const wanted = Math.imul(markOf(key), LOW_BITS);
    for (let word = 0; word < wordsPerSet; word++) {
      const different = markWords[firstWord + word] ^ wanted;
      // A bit for every zero byte, and now and then for a byte above one.
      for (let same = (different - LOW_BITS) & ~different & TOP_BITS; same !== 0; same &= same - 1) {
        const way = (word << 2) | ((31 - Math.clz32(same & -same)) >> 3);
        const slot = (first + Math.imul(way, this.wayStep)) | 0;
        if (this.tags[slot] === key + 1) return slot;
      }
    }
    return NONE;
  }

  /** By the whole word: the host would stall if it loaded a word right after storing one of its bytes. */
  private setMark(set: number, way: number, mark: number): void {
    const word = Math.imul(set, this.wordsPerSet) + (way >> 2);
    const shift = (way & 3) << 3;
    this.markWords[word] = (this.markWords[word] & ~(0xff << shift)) | (mark << shift);
  }

  private oldest(first: number): number {
    const { stamps, wayStep } = this;
    let oldest = first;
    let least = stamps[oldest];
    for (let slot = oldest + wayStep, last = oldest + this.lastWay; slot <= last; slot += wayStep) {
      const stamp = stamps[slot];
      if (stamp >= least) continue;
      least = stamp;
      oldest = slot;
    }
    return oldest;
  }

  private turnAway(set: number, way: number): void {
    this.trees[set] = (this.trees[set] & ~this.forksAbove[way]) | this.forksAway[way];
  }

  private wayOf(set: number, slot: number): number {
    return this.wayStep === 1 ? slot - Math.imul(set, this.ways) : (slot / this.wayStep) | 0;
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
