import { UsageError } from '../../support/errors.js';

export const SEGMENT_BYTES = 2 ** 32;
/** Segments below this keep their place; the others are moved among as many slots above it. */
export const KEPT_SEGMENTS = 2 ** 20;
/** 9 × 5 × 7 × 11 × 13: the odd factors that numbers of sets, banks and nodes have in practice. */
const ODD_FACTORS = 45045;

/**
 * Fits 64-bit addresses into the 53 bits that a number holds exactly, keeping them distinct. Addresses from 2^52 up
 * move by whole 4 GiB segments, and by a multiple of ODD_FACTORS segments, so that each still falls in the same set.
 */
export class AddressSpace {
  private readonly slots = new Map<number, number>();
  private readonly taken = new Set<number>();
  private lowestFree = KEPT_SEGMENTS;

  get movedSegments(): number {
    return this.slots.size;
  }

  /** Both halves are unsigned. */
  fold(high: number, low: number): number {
    const segment = high < KEPT_SEGMENTS ? high : (this.slots.get(high) ?? this.assign(high));
    return segment * SEGMENT_BYTES + low;
  }

  private assign(high: number): number {
    let slot = KEPT_SEGMENTS + ((high - KEPT_SEGMENTS) % ODD_FACTORS);
    while (this.taken.has(slot)) slot += ODD_FACTORS;
    if (slot >= 2 * KEPT_SEGMENTS) {
      while (this.taken.has(this.lowestFree)) this.lowestFree++;
      slot = this.lowestFree;
    }
    if (slot >= 2 * KEPT_SEGMENTS) {
      throw new UsageError(`the trace touches more than ${KEPT_SEGMENTS} 4 GiB segments above 2^52; use a shorter one`);
    }
    this.slots.set(high, slot);
    this.taken.add(slot);
    return slot;
  }
}
