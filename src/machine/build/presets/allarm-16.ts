import type { MachineDescription } from '../../config/schema.js';

export const allarm16: MachineDescription = {
  name: 'allarm-16',
  description:
    '16 one-core nodes on a 4×4 mesh with sparse directories, from Table I of "ALLARM: Optimizing Sparse Directories for Thread-Local Data" (Roy, Jones); directory.allocation=always gives its baseline. As in Hammer, an entry lists no sharers, and exclusive evictions are reported. Ours: the ways and replacement of the directory, an L2 that includes the L1 where the paper\'s excludes it, MESI in place of MOESI, blocking misses, the arithmetic rate and the runtime costs.',
  cores: 16,
  clock: 2,
  protocol: 'mesi',
  numa: { nodes: 16, coresPerNode: 1, memory: '128MiB' },
  l1: { size: '32KiB', ways: 4, latency: 2 },
  l2: { size: '256KiB', ways: 4, latency: 2 },
  directory: {
    entries: 8192,
    ways: 4,
    latency: 2,
    sharers: 'limited-b',
    pointers: 0,
    allocation: 'allarm',
    cleanEvictions: 'exclusive',
  },
  memory: { latency: 120 },
  network: { kind: 'mesh', hopLatency: 20, byteLatency: 0.25, bandwidth: 8, controlSize: 8 },
};
