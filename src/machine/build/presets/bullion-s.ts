import type { MachineDescription } from '../../config/schema.js';

export const bullionS: MachineDescription = {
  name: 'bullion-s',
  description:
    'A 288-core Bull bullion S: 8 modules of 2 sockets, each module behind a coherence switch. Sizes and distances are from "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach" (Caheny, Alvarez, Derradji, Valero, Moretó, Casas); memory and link figures are calibrated to its Table 2 and to its 275 GB/s through all switches. The prefetcher has the shape of that in an Intel Haswell. Ours: ways, on-chip latencies, the TLB, the capacity of the switch directories and the runtime costs.',
  cores: 288,
  clock: 2.5,
  protocol: 'mesif',
  numa: { nodes: 16, nodesPerModule: 2, memory: '512GiB', near: 15, far: 40 },
  core: { outstanding: 10, flopsPerCycle: 16 },
  prefetch: { kind: 'stream' },
  l1: { size: '32KiB', ways: 8, latency: 1 },
  l2: { size: '256KiB', ways: 8, latency: 11 },
  llc: { size: '45MiB', ways: 20, latency: 22 },
  tlb: { entries: 1024, ways: 8 },
  directory: { ways: 20, latency: 22 },
  chip: { kind: 'ring', hopLatency: 2 },
  home: { latency: 15 },
  memory: { latency: 232, bandwidth: 55 },
  network: { kind: 'distance', hopLatency: 12.3, bandwidth: 29.15, channels: 'separate' },
  switch: { bandwidth: 35.5, linkBandwidth: 5.36 },
};
