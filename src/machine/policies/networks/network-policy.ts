import type { Policy } from '../../config/policy.js';
import type { MachineConfig } from '../../config/schema.js';
import type { Geometry } from '../../parts/network/routes.js';

export interface GeometryContext {
  readonly config: MachineConfig;
  /** The end points: the cores of a chip, or the nodes of the machine. */
  readonly stops: number;
}

export type NetworkPolicy = Policy<GeometryContext, Geometry>;
