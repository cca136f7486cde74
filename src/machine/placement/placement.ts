import type { Topology } from '../../topology/topology.js';
import type { MachineConfig } from '../config/schema.js';
import type { Policy } from '../policy.js';

export interface PlacementContext {
  readonly config: MachineConfig;
  readonly topology: Topology;
}

/** Decides which node a page lives on. Nodes go by their index in the topology. */
export interface Placement {
  /**
   * The home for a virtual page that a core of `node` is the first to touch. If that node has no room, the page goes
   * to the nearest one that has.
   */
  place(page: number, node: number, core: number): number;
}

export type PlacementPolicy = Policy<PlacementContext, Placement>;
