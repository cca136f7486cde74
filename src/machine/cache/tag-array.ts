import type { Shape } from '../config/capacity.js';
import { NONE } from './line-state.js';

export type Replacement = 'lru' | 'plru';

export const MAX_PLRU_WAYS = 32;

/**
 * With this many sets, slots are numbered way by way rather than set by set. A stream of lines then fills neighbouring
 * slots, which the host's own cache can follow, and a way that is never used takes no memory.
 */
const MANY_SETS = 1024;

// A word holds the marks of four slots. The top bit of a mark says that its slot is in use.
const LOW_BITS = 0x01010101;
const TOP_BITS = 0x80808080 | 0;

/** Seven bits of a key's hash, and the bit for "in use". */
function markOf(key: number): number {
  return (Math.imul(key, 0x9e3779b1) >>> 25) | 0x80;
}

/** Which of a word's four bytes is the first to have a bit set. */
function firstByte(bits: number): number {
  return (31 - Math.clz32(bits & -bits)) >> 3;
}

/**
 * Set-associative tags with their replacement order; caches, TLBs and directories all use it. The owner
 * keeps whatever else a slot holds in arrays of its own.
 *
 * A key is any whole number below 2^53. Banks interleave by set, so bank bits are never reused as set bits.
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
  private readonly marks: Uint8Array;
  private readonly markWords: Int32Array;
  private readonly wordsPerSet: number;
  /** How far apart the slots of neighbouring sets, and of neighbouring ways, are. */
  private readonly setStep: number;
  private readonly wayStep: number;
  /** sets - 1 where that is a mask, else -1. */
  private readonly setMask: number;
  private readonly pseudo: boolean;
  /** LRU: when each slot was last used. */
  private readonly stamps: Float64Array;
  /** Pseudo-LRU: one bit for each fork of a set's tree, set when the victim lies in the upper half. */
  private readonly trees: Int32Array;
  private readonly forksAbove: Int32Array;
  private readonly forksAway: Int32Array;

  constructor({ sets, ways }: Shape, replacement: Replacement) {
    this.sets = sets;
    this.ways = ways;
    this.slots = sets * ways;
    this.tags = new Float64Array(this.slots);
    this.setStep = sets < MANY_SETS ? ways : 1;
    this.wayStep = sets < MANY_SETS ? 1 : sets;
    this.wordsPerSet = Math.ceil(ways / 4);
    this.markWords = new Int32Array(sets * this.wordsPerSet);
    this.marks = new Uint8Array(this.markWords.buffer);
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
    const { wordsPerSet } = this;
    const wanted = Math.imul(markOf(key), LOW_BITS);
    for (let word = 0; word < wordsPerSet; word++) {
      const different = this.markWords[set * wordsPerSet + word] ^ wanted;
      // A bit for every zero byte, and now and then for a byte above one.
      for (let same = (different - LOW_BITS) & ~different & TOP_BITS; same !== 0; same &= same - 1) {
        const slot = this.slotOf(set, 4 * word + firstByte(same));
        if (this.tags[slot] === key + 1) return slot;
      }
    }
    return NONE;
  }

  touch(set: number, slot: number): void {
    if (this.pseudo) {
      const way = this.wayOf(set, slot);
      this.trees[set] = (this.trees[set] & ~this.forksAbove[way]) | this.forksAway[way];
    } else {
      this.stamps[slot] = ++this.tick;
    }
  }

  /** The slot to fill next: an empty one if there is any. */
  victim(set: number): number {
    const { stamps, ways, wordsPerSet, wayStep } = this;
    const first = set * this.setStep;
    for (let word = 0; word < wordsPerSet; word++) {
      const empty = ~this.markWords[set * wordsPerSet + word] & TOP_BITS;
      if (empty !== 0 && 4 * word + firstByte(empty) < ways) return this.slotOf(set, 4 * word + firstByte(empty));
    }
    if (this.pseudo) return this.slotOf(set, this.followTree(this.trees[set]));
    let oldest = first;
    let least = stamps[first];
    for (let slot = first + wayStep, end = first + ways * wayStep; slot < end; slot += wayStep) {
      const stamp = stamps[slot];
      if (stamp >= least) continue;
      least = stamp;
      oldest = slot;
    }
    return oldest;
  }

  /** The key in a slot, or NONE. */
  keyAt(slot: number): number {
    return this.tags[slot] - 1;
  }

  install(set: number, slot: number, key: number): void {
    this.tags[slot] = key + 1;
    this.marks[4 * this.wordsPerSet * set + this.wayOf(set, slot)] = markOf(key);
    this.touch(set, slot);
  }

  clear(slot: number): void {
    this.tags[slot] = 0;
    const set = this.wayStep === 1 ? (slot / this.ways) | 0 : slot % this.sets;
    this.marks[4 * this.wordsPerSet * set + this.wayOf(set, slot)] = 0;
    if (!this.pseudo && this.stamps[slot] > this.lastCleared) this.lastCleared = this.stamps[slot];
  }

  private wayOf(set: number, slot: number): number {
    return this.wayStep === 1 ? slot - set * this.ways : ((slot - set) / this.wayStep) | 0;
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
