// No network: everything on a chip is at one stop.
import type { NetworkPolicy } from './network-policy.js';

export const none: NetworkPolicy = {
  name: 'none',
  summary: 'Messages within a socket take no time.',
  ignores: { 'chip.hopLatency': 'there is no on-chip network; set chip.kind too' },
  create: () => ({ hops: () => 0 }),
};
