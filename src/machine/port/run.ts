/** The most accesses in one iteration of a run. */
export const MAX_PERIOD = 64;

/**
 * One core's accesses, as a series of runs. A run is a loop whose every access moves by its own stride; irregular
 * accesses are a loop of one iteration.
 */
export interface Runs {
  /** Moves to the next run; false if there is none. */
  next(): boolean;
  /** The accesses of an iteration. */
  readonly period: number;
  readonly iterations: number;
  /** For each of them: its code, its address in the first iteration, and its stride. The port may change `addresses`. */
  readonly codes: Int32Array;
  readonly addresses: Float64Array;
  readonly strides: Int32Array;
}

/** What a core does beside the accesses of its runs. */
export interface Pace {
  /** Cycles of arithmetic in all. They are spread evenly over this many accesses. */
  readonly cycles: number;
  readonly accesses: number;
  /** Whether each access waits for the one before. */
  readonly isDependent: boolean;
}

// An access's code holds the log of its size in two bits, then one for a store, and then its site in the source.
export const SIZE_BITS = 3;
export const WRITE_BIT = 4;
/** A code shifted by this is the machine's `site`: twice the source site, plus one for a store. */
export const REF_SHIFT = 2;

/** Rounds cycles down to a whole number of 1,024ths, which add up to the same time in any order. */
export function inGrains(cycles: number): number {
  return Math.floor(cycles * 1024) / 1024;
}
