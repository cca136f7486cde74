import type { Storage } from '../../../tasks/region.js';

/** Bytes of an array that are to lie on a node. */
export interface Move {
  readonly storage: Storage;
  readonly offset: number;
  readonly bytes: number;
  readonly node: number;
}

/** A piece of the planner's work on the program's thread. */
export interface Chore {
  /** A step is about one visit to an edge of the graph. */
  readonly steps: number;
  /** Present if it ends by adopting a partition. Gives the waiting tasks their new queues, and returns where the data is to go. */
  readonly apply?: () => readonly Move[];
}

/** What the planner has done about a batch of tasks: before the first of them can be created, and after the last. */
export interface Plan {
  readonly before: Chore;
  readonly after: Chore;
}
