import { Seam } from '../../config/policy.js';
import { distance } from './distance.js';
import { hypercube } from './hypercube.js';
import { mesh } from './mesh.js';
import { multistage } from './multistage.js';
import type { NetworkPolicy } from './network-policy.js';
import { none } from './none.js';
import { ring } from './ring.js';
import { tree } from './tree.js';

const shapes: NetworkPolicy[] = [mesh, ring, hypercube, multistage, tree];

export const chipNetworks = new Seam('chip.kind', [none, ...shapes]);
export const nodeNetworks = new Seam('network.kind', [distance, ...shapes]);
