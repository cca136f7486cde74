import type { LineState } from '../parts/base/line-state.js';
import type { LossCause } from '../parts/base/observer.js';
import type { Payload } from '../parts/base/versions.js';

// The three requests.
export const READ = 0;
export const WRITE = 1;
/** Asks for the right to write, without the data. */
export const UPGRADE = 2;

export type Request = number;

/** The caches of one level as directories see them: each a core's private caches, or a whole chip, by its number. */
export interface Agents {
  /** Drops a line to `keep` (OWNED, SHARED or INVALID) and returns the state that it had, INVALID if it was not there. */
  snoop(cache: number, line: number, keep: LineState, cause: LossCause): LineState;
  /** Takes the data of another cache's store. Returns whether it holds the line. */
  receive(cache: number, line: number, payload: Payload): boolean;
  /** What the last snoop found. */
  readonly snoopPayload: Payload;
  readonly snoopCycles: number;
}

/** What a cache sends its misses and evictions to. Methods return cycles on an idle machine. */
export interface Upstream {
  request(cache: number, line: number, request: Request): number;
  /** What the last request brought. */
  readonly granted: LineState;
  readonly payload: Payload;
  writeBack(cache: number, line: number, payload: Payload): number;
  droppedClean(cache: number, line: number, state: LineState): void;
  /** Passes on a store to a shared line of an update page. */
  update(cache: number, line: number, payload: Payload): number;
}

/** What stands behind a directory and holds the data: a shared cache, or memory. Methods return cycles. */
export interface Backing {
  /** Whether it is a cache, whose coherent lines keep their entries even when no agent holds them. */
  readonly isCache: boolean;
  /** Which of its separate directories a line belongs to: the home node for memory, and for a cache the asking chip. */
  partitionOf(line: number, chip: number): number;
  siteOf(line: number, partition: number): number;
  /** Makes sure that it holds the line, with the right to write if that is asked for. */
  prepare(line: number, partition: number, write: boolean): number;
  /** After `prepare`: whether an agent may be given the line exclusively. */
  readonly exclusive: boolean;
  read(line: number, partition: number): number;
  /** What the last read found. */
  readonly payload: Payload;
  write(line: number, partition: number, payload: Payload): number;
  /** For a cache: takes a store to an update page, without gaining the right to write the line. */
  update?(line: number, partition: number, payload: Payload): number;
  /** The directory has evicted the line's entry. */
  drop(line: number, partition: number): void;
}
