import type { MachineDescription } from '../../config/schema.js';

export const controllers4: MachineDescription = {
  name: 'controllers-4',
  description:
    'A 16-core chip with four memory controllers on its edge, each a NUMA node. From Table 1 and section 2.3 of "Handling the Problems and Opportunities Posed by Multiple On-Chip Memory Controllers" (Awasthi, Nellans, Sudan, Balasubramonian, Davis): the clock, both caches, the mesh, the banks and rows, the row hit and conflict times (25 and 75 cycles at 800 MHz) and the shootdown. Ours: one controller for each row of the mesh, the time for an empty bank, a quarter of 12.8 GB/s for each controller, first-come queues, bank hashing, the TLB, the overlap of misses and the runtime costs.',
  cores: 16,
  clock: 3,
  numa: { nodes: 4, nodesPerSocket: 4, memory: '1GiB', near: 11 },
  core: { outstanding: 4 },
  l1: { size: '32KiB', ways: 2, latency: 1 },
  llc: { size: '2MiB', ways: 8, latency: 3 },
  tlb: { entries: 64, ways: 4 },
  directory: { latency: 3 },
  chip: { kind: 'mesh', hopLatency: 5 },
  memory: { latency: 0, bandwidth: 3.2 },
  dram: { banks: 8, rowSize: '8KiB', hitLatency: 94, emptyLatency: 188, conflictLatency: 281 },
  paging: { shootdownLatency: 5000, census: true },
};
