import { allocations } from '../directory/allocation/registry.js';
import { sharerEncodings } from '../directory/sharers/registry.js';
import { chipNetworks, nodeNetworks } from '../network/registry.js';
import { placements } from '../placement/registry.js';
import type { Seam } from '../policy.js';
import { busyPolicies } from '../protocol/busy/registry.js';
import { flows } from '../protocol/flows/registry.js';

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
