import { Seam } from '../policy.js';
import { distance } from './distance.js';
import { mesh } from './mesh.js';
import { none } from './none.js';
import { ring } from './ring.js';

const shapes = [mesh, ring];

export const chipNetworks = new Seam('chip.kind', [none, ...shapes]);
export const nodeNetworks = new Seam('network.kind', [distance, ...shapes]);
