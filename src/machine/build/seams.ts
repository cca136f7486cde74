import type { Seam } from '../config/policy.js';
import { allocations } from '../policies/allocation/registry.js';
import { busyPolicies } from '../policies/busy/registry.js';
import { flows } from '../policies/flows/registry.js';
import { chipNetworks, nodeNetworks } from '../policies/networks/registry.js';
import { placements } from '../policies/placement/registry.js';
import { sharerEncodings } from '../policies/sharers/registry.js';

/** Every configuration key that names a policy. */
export const seams: readonly Seam<never, unknown>[] = [
  sharerEncodings,
  allocations,
  busyPolicies,
  flows,
  chipNetworks,
  nodeNetworks,
  placements,
];
