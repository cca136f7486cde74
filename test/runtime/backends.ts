import { pairedNodes } from './machines.js';

/** Options for a runtime of four NUMA nodes on each back end. */
export const BACKENDS = {
  threads: { backend: 'threads', topology: pairedNodes(2), workers: 4 },
  sim: { backend: 'sim', machine: 'flat', set: { cores: 8, 'numa.nodes': 4, 'numa.nodesPerModule': 2 }, workers: 4 },
};
