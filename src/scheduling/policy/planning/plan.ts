import type { Storage } from '../../../tasks/region.js';

/** Bytes of an array that are to lie on a node. */
export interface Move {
  readonly storage: Storage;
  readonly offset: number;
  readonly bytes: number;
  readonly node: number;
}

/** What the planner has done about a batch of tasks. A step is about one visit to an edge of the graph. */
export interface Plan {
  /** Its work before the first of the tasks can be created, and after the last. */
  readonly stepsBefore: number;
  readonly stepsAfter: number;
  /** Whether the partition is part of the work before. */
  readonly holdsBack: boolean;
  /** Present if a partition was adopted. Gives the waiting tasks their new queues, and returns where the data is to go. */
  readonly apply: (() => readonly Move[]) | undefined;
}
