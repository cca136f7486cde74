import type { Topology } from './topology.js';

/** A topology as a reader found it. */
export interface ReadTopology extends Topology {
  /** One sentence for everything that the source left open, or that the reader passed over. */
  readonly assumptions: readonly string[];
}

/** What Linux itself uses when firmware gives no table. */
export function guessDistances(count: number, assumptions: string[]): number[][] {
  if (count > 1) assumptions.push('No node distances are given: assumed 10 within a node and 20 between nodes.');
  return Array.from({ length: count }, (_, from) => Array.from({ length: count }, (_, to) => (from === to ? 10 : 20)));
}
