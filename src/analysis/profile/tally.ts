import { MESSAGE_CLASSES } from '../../machine/parts/network/messages.js';
import { grown } from '../../support/grow.js';

let columns = 0;

function next(count = 1): number {
  columns += count;
  return columns - count;
}

/** The classes of invalidation, as offsets from `caused` and `received`. */
export const TRUE_LOCKED = 0;
export const TRUE_UNLOCKED = 1;
export const TRUE_ACROSS = 2;
export const FALSE_IN = 3;
export const FALSE_ACROSS = 4;
const INVALIDATION_CLASSES = 5;

/** Why an access was slow, as offsets from `delay`. Each miss or upgrade has one cause. */
export const FALSE_SHARING = 0;
export const CONTENTION = 1;
export const HANDOVER = 2;
export const DIRECTORY = 3;
export const REMOTE = 4;
export const LOCALITY = 5;
const CAUSES = 6;

function levelColumns(): Record<'misses' | 'temporalHits' | 'spatialHits' | 'evictions' | 'usedBytes', number> {
  return { misses: next(), temporalHits: next(), spatialHits: next(), evictions: next(), usedBytes: next() };
}

export type LevelColumns = ReturnType<typeof levelColumns>;

/** Where each count lies in a row. */
export const COLUMN = {
  accesses: next(),
  cycles: next(),
  /** Accesses that repeat their ref's last stride, and those of them whose stride is a line or more. */
  regular: next(),
  longStride: next(),
  l1: levelColumns(),
  l2: levelColumns(),
  upgrades: next(),
  tlbMisses: next(),
  coherenceMisses: next(),
  directoryMisses: next(),
  local: next(),
  remote: next(),
  messages: next(MESSAGE_CLASSES.length),
  bytes: next(MESSAGE_CLASSES.length),
  interNodeBytes: next(),
  caused: next(INVALIDATION_CLASSES),
  received: next(INVALIDATION_CLASSES),
  /** False invalidations after which the writer went on to store bytes that the victim had used: padding cannot help. */
  overwritten: next(),
  directoryEvictions: next(),
  recalls: next(),
  /** By cause: the cycles of the slow accesses, and their number. */
  delay: next(CAUSES),
  delayed: next(CAUSES),
} as const;

const WIDTH = columns;

/** One row's counts, or the sum of several; indexed by COLUMN. */
export type Counts = Float64Array;

/** Rows of counts. */
export class Tally {
  private values: Float64Array;

  constructor(rows: number) {
    this.values = new Float64Array(rows * WIDTH);
  }

  add(row: number, column: number, amount: number): void {
    this.values[row * WIDTH + column] += amount;
  }

  get(row: number, column: number): number {
    return this.values[row * WIDTH + column];
  }

  makeRoomFor(row: number): void {
    if (row * WIDTH >= this.values.length) this.values = grown(this.values);
  }

  sum(rows: Iterable<number>): Counts {
    const sum = new Float64Array(WIDTH);
    for (const row of rows) for (let i = 0; i < WIDTH; i++) sum[i] += this.values[row * WIDTH + i];
    return sum;
  }
}

/** `first` is COLUMN.caused or COLUMN.received. */
export function trueSharing(counts: Counts, first: number): number {
  return counts[first + TRUE_LOCKED] + counts[first + TRUE_UNLOCKED] + counts[first + TRUE_ACROSS];
}

export function falseSharing(counts: Counts, first: number): number {
  return counts[first + FALSE_IN] + counts[first + FALSE_ACROSS];
}

export function invalidations(counts: Counts, first: number): number {
  return trueSharing(counts, first) + falseSharing(counts, first);
}

export function spatialReuse(counts: Counts, level: LevelColumns, lineSize: number): number {
  return counts[level.evictions] === 0 ? 1 : counts[level.usedBytes] / (lineSize * counts[level.evictions]);
}
