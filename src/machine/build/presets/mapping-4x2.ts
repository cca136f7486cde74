import type { MachineDescription } from '../../config/schema.js';

export const mapping4x2: MachineDescription = {
  name: 'mapping-4x2',
  description:
    'Four 2-core processors on a ring, each a NUMA node. From Table 6.1 of "Online Thread and Data Mapping Using the Memory Management Unit" (Cruz): the clock, both caches, the TLBs, the memory size and its DDR3-1333 9-9-9 timing, and the latency and width of the links. Ours: MESI in place of MOESI, the page walk, the banks, the controller latency, the shootdown and the runtime costs.',
  cores: 8,
  clock: 2,
  numa: { nodes: 4, memory: '2GiB' },
  distances: [
    [10, 15, 20, 15],
    [15, 10, 15, 20],
    [20, 15, 10, 15],
    [15, 20, 15, 10],
  ],
  l1: { size: '16KiB', ways: 4, latency: 2 },
  llc: { size: '1MiB', ways: 8, banks: 2, latency: 5 },
  tlb: { entries: 64, ways: 4 },
  directory: { latency: 5 },
  chip: { kind: 'ring', hopLatency: 1 },
  network: { kind: 'ring', hopLatency: 40, bandwidth: 32 },
  memory: { latency: 60, bandwidth: 10.7 },
  dram: { banks: 8, hitLatency: 27, emptyLatency: 54, conflictLatency: 81 },
  paging: { census: true },
};
