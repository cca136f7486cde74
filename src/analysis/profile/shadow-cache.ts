import { NONE } from '../../machine/parts/base/line-state.js';
import { TagArray } from '../../machine/parts/cache/tag-array.js';
import { ByteMasks } from './byte-masks.js';

const RESIDENT = -2;

/**
 * What the profiler knows of the lines in one private cache. It follows the real cache and never decides what leaves.
 * A line that was taken away leaves its tag behind, with the cause, until it returns or its set needs the way.
 */
export class ShadowCache {
  /** The bytes touched since the line came in. */
  readonly touched: ByteMasks;
  /** The account that brought the line in. */
  readonly owners: Int32Array;
  /** The region in which the line was last touched. */
  readonly regions: Int32Array;
  /** The false invalidations that the line's last transaction caused, by which store, and the victims' bytes. */
  readonly falseVictims: Int32Array;
  readonly falseStores: Int32Array;
  readonly victimBytes: ByteMasks;
  /** Why the line that `fill` last brought in had left, or NONE. */
  whyMissing = NONE;
  /** The slot that `fill` last used. */
  filled = 0;
  private readonly tags: TagArray;
  /** RESIDENT, or the cause of the line's loss. */
  private readonly fates: Int8Array;
  /** When a line was lost, in losses. */
  private readonly lostAt: Float64Array;
  private losses = 0;

  constructor({ size, ways }: { readonly size: number; readonly ways: number }, lineSize: number) {
    this.tags = new TagArray({ sets: size / lineSize / ways, ways }, 'lru');
    // The slot after the last is for a line that passes the cache by.
    const slots = this.tags.slots + 1;
    this.touched = new ByteMasks(slots, lineSize);
    this.victimBytes = new ByteMasks(slots, lineSize);
    this.owners = new Int32Array(slots);
    this.regions = new Int32Array(slots);
    this.falseVictims = new Int32Array(slots);
    this.falseStores = new Int32Array(slots);
    this.fates = new Int8Array(slots).fill(NONE);
    this.lostAt = new Float64Array(slots);
  }

  /** The slot of a resident line, or NONE. */
  find(line: number): number {
    const slot = this.tags.find(this.tags.setOf(line), line);
    return slot !== NONE && this.fates[slot] === RESIDENT ? slot : NONE;
  }

  /** As `find`, but it looks in one slot first. */
  findNear(line: number, slot: number): number {
    return this.tags.keyAt(slot) === line && this.fates[slot] === RESIDENT ? slot : this.find(line);
  }

  fill(line: number, owner: number): number {
    const set = this.tags.setOf(line);
    let slot = this.tags.find(set, line);
    this.whyMissing = slot === NONE || this.fates[slot] === RESIDENT ? NONE : this.fates[slot];
    if (slot === NONE) slot = this.freeSlot(set);
    if (slot < this.tags.slots) this.tags.install(slot, line);
    this.fates[slot] = RESIDENT;
    this.lostAt[slot] = Number.POSITIVE_INFINITY;
    this.owners[slot] = owner;
    this.falseVictims[slot] = 0;
    this.touched.clear(slot);
    if (slot < this.tags.slots) this.filled = slot;
    return slot;
  }

  /** With a cause other than NONE the tag stays. */
  remove(slot: number, cause: number): void {
    this.fates[slot] = cause;
    this.lostAt[slot] = cause === NONE ? 0 : ++this.losses;
    if (cause === NONE) this.tags.clear(slot);
  }

  /** An empty way, or else the one with the oldest tag of a lost line. If the real cache made no room, it kept nothing. */
  private freeSlot(set: number): number {
    const { lostAt, tags } = this;
    let best = tags.slotOf(set, 0);
    for (let way = 1; way < tags.ways; way++) {
      if (lostAt[tags.slotOf(set, way)] < lostAt[best]) best = tags.slotOf(set, way);
    }
    return this.fates[best] === RESIDENT ? this.tags.slots : best;
  }
}
