// A network known only by its NUMA distances, as firmware reports them.
import type { NetworkPolicy } from './network-policy.js';

export const distance: NetworkPolicy = {
  name: 'distance',
  summary: 'A direct link between any two nodes, whose latency grows with their NUMA distance.',
  create: ({ config: { distances } }) => ({
    hops: (from, to) => (from === to ? 0 : 1),
    length: (from, to) => Math.max(0, distances[from][to] - distances[from][from]),
  }),
};
