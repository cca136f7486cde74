import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import { remainder } from '../../../compiler/subset/whole.js';
import { NONE } from '../base/line-state.js';

export type Replacement = 'lru' | 'plru';

export interface Shape {
  readonly sets: number;
  readonly ways: number;
}

/** The shape that holds about `entries` with about `ways` ways; exact whenever the ways divide the entries. */
export function shapeFor(entries: number, ways: number): Shape {
  const wanted = Math.max(1, Math.round(entries));
  const sets = Math.ceil(wanted / ways);
  return { sets, ways: Math.max(1, Math.round(wanted / sets)) };
}

export const MAX_PLRU_WAYS = 32;

/**
 * With this many sets, slots are numbered way by way rather than set by set. A stream of lines then fills neighbouring
 * slots, which the host's own cache can follow, and a way that is never used takes no memory.
 */
export const MANY_SETS = 1024;
/** A set of up to this many ways has no marks, and its order of use is a single bit. */
const FEW_WAYS = 2;
/** Up to this many ways, a table gives the victim of every pseudo-LRU tree. */
const TABLED_WAYS = 8;

/** A key below this is its own tag, plus one. Any other has a negative tag for its low bits, and its high bits apart. */
const NARROW = 2 ** 31 - 1;
const HIGH_UNIT = 2 ** 31;

// A mark is a byte: seven bits of the key's hash, below a bit for "in use". A pair of words holds the marks of eight
// ways, even ways in the first, so that one mask with a bit in each nibble can stand for all eight in order.
const LOW_BITS = 0x01010101;
const TOP_BITS = 0x80808080 | 0;
const ALL_WAYS = 0x11111111;
const HASH = 0x9e3779b1 | 0;

/**
 * Set-associative tags with their replacement order, for several `units` of one shape, such as the first-level caches
 * of all cores. Sets are numbered across the units, and a slot's number is its set's and its way's, side by side. The
 * owner keeps whatever else a slot holds in arrays of its own.
 *
 * A key is any whole number below 2^53. Banks interleave by set, so bank bits are never reused as set bits.
 */
export class TagArray {
  static readonly scope: Scope = (code) => eval(code);

  /** Of one unit. */
  readonly sets: number;
  readonly ways: number;
  /** Slot numbers are below this. */
  readonly slots: number;

  /** 0 in an empty slot, so that untouched memory means empty. */
  private readonly tags: Int32Array;
  private readonly highBits: Int32Array;
  private readonly marks: Int32Array;
  private readonly wordsPerSet: number;
  /** The bits of the mask that stand for a way, in a set's last pair of words. */
  private readonly lastWays: number;
  // Where the two fields of a slot's number lie.
  private readonly setShift: number;
  private readonly setBits: number;
  private readonly wayShift: number;
  private readonly wayBits: number;
  /** sets - 1 where that is a mask, else -1. */
  private readonly setMask: number;
  private readonly hasTrees: boolean;

  /** LRU: when each slot was last used, and then the count of all uses. */
  private readonly stamps: Float64Array;
  private readonly tickAt: number;
  /** Pseudo-LRU: one bit for each fork of a set's tree, set when the victim lies in the upper half. */
  private readonly trees: Int32Array;
  private readonly forksAbove: Int32Array;
  private readonly forksAway: Int32Array;
  private readonly victims: Uint8Array;

  constructor(shape: Shape, replacement: Replacement, units = 1) {
    // A quotient arrives as a double, and would make every slot number one.
    const sets = shape.sets | 0;
    const ways = shape.ways | 0;
    this.sets = sets;
    this.ways = ways;
    const byWay = sets >= MANY_SETS;
    this.setShift = byWay ? 0 : 32 - Math.clz32(ways - 1);
    this.wayShift = byWay ? 32 - Math.clz32(units * sets - 1) : 0;
    this.setBits = byWay ? (1 << this.wayShift) - 1 : -1;
    this.wayBits = byWay ? -1 : (1 << this.setShift) - 1;
    this.slots = byWay ? ways << this.wayShift : (units * sets) << this.setShift;
    this.tags = newTable(Int32Array, this.slots);
    this.highBits = newTable(Int32Array, this.slots);
    this.wordsPerSet = ways > FEW_WAYS ? 2 * ((ways + 7) >> 3) : 0;
    this.lastWays = ALL_WAYS >> (4 * (-ways & 7));
    this.marks = newTable(Int32Array, units * sets * this.wordsPerSet);
    this.setMask = (sets & (sets - 1)) === 0 ? sets - 1 : -1;
    this.hasTrees = replacement === 'plru' || ways <= FEW_WAYS;
    this.tickAt = this.hasTrees ? 0 : this.slots;
    this.stamps = newTable(Float64Array, this.tickAt + 1);
    this.trees = newTable(Int32Array, this.hasTrees ? units * sets : 0);
    this.forksAbove = newTable(Int32Array, this.hasTrees ? ways : 0);
    this.forksAway = newTable(Int32Array, this.hasTrees ? ways : 0);
    for (let way = 0; way < this.forksAbove.length; way++) this.planPath(way);
    const tabled = this.hasTrees && ways <= TABLED_WAYS ? 1 << (ways - 1) : 0;
    this.victims = newTable(Uint8Array, tabled);
    for (let tree = 0; tree < tabled; tree++) this.victims[tree] = this.followTree(tree);
  }

  setOf(key: number, unit = 0): number {
    // `&` keeps the low 32 bits of any whole number exactly.
    return ((this.setMask >= 0 ? key & this.setMask : remainder(key, this.sets)) + Math.imul(unit, this.sets)) | 0;
  }

  slotOf(set: number, way: number): number {
    return (set << this.setShift) | (way << this.wayShift);
  }

  /** Goes through the `sets` × `ways` slots of a unit in rising order. */
  nthSlot(unit: number, index: number): number {
    const { sets, ways } = this;
    if (sets < MANY_SETS) return this.slotOf(unit * sets + ((index / ways) | 0), index % ways);
    return this.slotOf(unit * sets + (index % sets), (index / sets) | 0);
  }

  /** The slot that holds `key`, or NONE. It leaves the replacement order alone. */
  find(set: number, key: number): number {
    return this.ways <= FEW_WAYS && key < NARROW
      ? this.compare(set << this.setShift, (key + 1) | 0)
      : this.search(set, key);
  }

  touch(slot: number): void {
    if (this.ways === 2) this.trees[(slot >> this.setShift) & this.setBits] = ~(slot >> this.wayShift) & 1;
    else if (this.hasTrees) this.turnAway(slot);
    else this.stamp(slot);
  }

  /** The first empty slot of a set, or NONE. */
  emptySlot(set: number): number {
    const { wordsPerSet } = this;
    if (wordsPerSet === 0) return this.compare(set << this.setShift, 0);
    for (let word = 0; word < wordsPerSet; word += 2) {
      const at = (Math.imul(set, wordsPerSet) + word) | 0;
      const used = ((this.marks[at] & TOP_BITS) >>> 7) | ((this.marks[at | 1] & TOP_BITS) >>> 3);
      const empty = ~used & (word + 2 === wordsPerSet ? this.lastWays : ALL_WAYS);
      if (empty !== 0) return this.slotOf(set, (word << 2) | ((31 ^ Math.clz32(empty ^ (empty - 1))) >> 2));
    }
    return NONE;
  }

  /** The slot to fill next: an empty one if there is any. */
  victim(set: number): number {
    const empty = this.emptySlot(set);
    if (empty !== NONE) return empty;
    if (!this.hasTrees) return this.oldest(set << this.setShift);
    const tree = this.trees[set];
    return this.slotOf(
      set,
      this.ways <= FEW_WAYS ? tree : this.ways <= TABLED_WAYS ? this.victims[tree] : this.followTree(tree),
    );
  }

  /** The key in a slot, or NONE. */
  keyAt(slot: number): number {
    const tag = this.tags[slot];
    return tag >= 0 ? (tag - 1) | 0 : this.wideKeyAt(slot);
  }

  /** Puts a key in a slot, whatever was there, as the most recently used. */
  install(slot: number, key: number): void {
    if (key < NARROW) this.tags[slot] = key + 1;
    else this.installWide(slot, key);
    if (this.ways > FEW_WAYS) this.setMark(slot, (Math.imul(key, HASH) >>> 25) | 0x80);
    this.touch(slot);
  }

  clear(slot: number): void {
    this.tags[slot] = 0;
    if (this.ways > FEW_WAYS) this.setMark(slot, 0);
  }

  private compare(first: number, tag: number): number {
    if (this.tags[first] === tag) return first;
    const second = first | (1 << this.wayShift);
    return this.ways > 1 && this.tags[second] === tag ? second : NONE;
  }

  private search(set: number, key: number): number {
    const { wordsPerSet } = this;
    if (wordsPerSet === 0) return this.scan(set, key);
    const wanted = Math.imul((Math.imul(key, HASH) >>> 25) | 0x80, LOW_BITS);
    for (let word = 0; word < wordsPerSet; word += 2) {
      const at = (Math.imul(set, wordsPerSet) + word) | 0;
      const even = this.marks[at] ^ wanted;
      const odd = this.marks[at | 1] ^ wanted;
      // A bit for every zero byte, and now and then for a byte above one.
      let same = (((even - LOW_BITS) & ~even & TOP_BITS) >>> 7) | (((odd - LOW_BITS) & ~odd & TOP_BITS) >>> 3);
      for (; same !== 0; same &= same - 1) {
        const slot = this.slotOf(set, (word << 2) | ((31 ^ Math.clz32(same ^ (same - 1))) >> 2));
        if (this.keyAt(slot) === key) return slot;
      }
    }
    return NONE;
  }

  private scan(set: number, key: number): number {
    for (let way = 0; way < this.ways; way++)
      if (this.keyAt(this.slotOf(set, way)) === key) return this.slotOf(set, way);
    return NONE;
  }

  private wideKeyAt(slot: number): number {
    return this.highBits[slot] * HIGH_UNIT + ~this.tags[slot];
  }

  private installWide(slot: number, key: number): void {
    this.tags[slot] = ~(key & (HIGH_UNIT - 1));
    this.highBits[slot] = key / HIGH_UNIT;
  }

  /** By the whole word: the host would stall if it loaded a word right after storing one of its bytes. */
  private setMark(slot: number, mark: number): void {
    const way = (slot >> this.wayShift) & this.wayBits;
    const word =
      (Math.imul((slot >> this.setShift) & this.setBits, this.wordsPerSet) + (((way >> 2) & ~1) | (way & 1))) | 0;
    const shift = (way & 6) << 2;
    this.marks[word] = (this.marks[word] & ~(0xff << shift)) | (mark << shift);
  }

  private stamp(slot: number): void {
    this.stamps[slot] = ++this.stamps[this.tickAt];
  }

  private oldest(first: number): number {
    const { stamps } = this;
    let oldest = first;
    let least = stamps[first];
    for (let way = 1; way < this.ways; way++) {
      const slot = first | (way << this.wayShift);
      if (stamps[slot] >= least) continue;
      least = stamps[slot];
      oldest = slot;
    }
    return oldest;
  }

  private turnAway(slot: number): void {
    const set = (slot >> this.setShift) & this.setBits;
    const way = (slot >> this.wayShift) & this.wayBits;
    this.trees[set] = (this.trees[set] & ~this.forksAbove[way]) | this.forksAway[way];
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
