// Cycles of Alewife's protocol handlers. Chaiken, "Mechanisms and Interfaces for Software-Extended Coherent Shared
// Memory", Table 7.3.

/** Which acknowledgments of a trapped write interrupt the processor too. */
export type Acknowledgments = 'hardware' | 'last' | 'all';

/** Until a read handler can send the data. */
export const READ_PROLOGUE = 130;
/** A handler that does nothing, in Agarwal and others, "The MIT Alewife Machine", section 3.2. */
export const NULL_HANDLER = 95;
export const PER_INVALIDATION = 12;

/** An overflow that empties `pointers` into software. */
export function overflowCycles(pointers: number): number {
  return 205 + 47 * pointers;
}

/** A read of a line that has `sharers`, with no pointer in hardware. */
export function softwareReadCycles(sharers: number): number {
  return sharers <= 3 ? 322 + 11 * sharers : 433;
}

export function writeCycles(pointers: number, copies: number): number {
  if (pointers > 0) return 605 + PER_INVALIDATION * copies;
  return copies <= 4 ? 388 + 41 * copies : 1138 + 13 * copies;
}

/** How many of the acknowledgments from `copies` caches trap. */
export function acknowledgmentTraps(pointers: number, acks: Acknowledgments, copies: number): number {
  if (pointers === 0 || acks === 'all') return copies;
  return acks === 'last' ? Math.min(1, copies) : 0;
}

/** The cycles of so many acknowledgment traps, of which the last completes the write. */
export function acknowledgmentCycles(pointers: number, traps: number): number {
  if (traps === 0) return 0;
  return pointers === 0 ? 182 * (traps - 1) + 283 : 188 * (traps - 1) + 452;
}
