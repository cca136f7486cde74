import { sharerEncodings } from '../directory/sharers/registry.js';
import { chipNetworks, nodeNetworks } from '../network/registry.js';
import { placements } from '../placement/registry.js';
import type { Seam } from '../policy.js';
import { flows } from '../protocol/flows/registry.js';

/** Every configuration key that names a policy. */
export const seams: readonly Seam<never, unknown>[] = [sharerEncodings, flows, chipNetworks, nodeNetworks, placements];
