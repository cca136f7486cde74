import type { Policy } from '../../config/policy.js';
import type { MachineConfig } from '../../config/schema.js';

export interface GeometryContext {
  readonly config: MachineConfig;
  /** The end points: the cores of a chip, or the nodes of the machine. */
  readonly stops: number;
}

/** The shape of a network. */
export interface Geometry {
  /** Links crossed from one stop to another. */
  hops(from: number, to: number): number;
  /** The one-way latency, in units of the network's hop latency; by default, the hops. */
  length?(from: number, to: number): number;
  /**
   * The links on the way, one for each hop, each by a number of its own. A multicast crosses a link once for all the
   * targets behind it; without this, no two targets share a link.
   */
  links?(from: number, to: number): number[];
}

export type NetworkPolicy = Policy<GeometryContext, Geometry>;
