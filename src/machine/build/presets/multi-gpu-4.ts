import type { MachineDescription } from '../../config/schema.js';

export const multiGpu4: MachineDescription = {
  name: 'multi-gpu-4',
  description:
    'Four GPUs of 64 compute units under a unified-memory driver. From Table I of "GRIT: Enhancing Multi-GPU Performance with Fine-Grained Dynamic Page Placement" (Wang, Li, Jaleel, Yang, Tang): the clock, both caches, the first-level TLBs, and the bandwidth between GPUs and to the host. Ours, and not calibrated: every latency of memory, links, faults and flushes; one walk latency for the shared TLB and the walkers; the fault handlers; the overlap of misses; and ample memory, where the paper gives 70% of the footprint (set numa.memory for that).',
  cores: 256,
  clock: 1,
  numa: { nodes: 4, memory: '16GiB', near: 20 },
  core: { outstanding: 16, flopsPerCycle: 64 },
  l1: { size: '16KiB', ways: 4, latency: 1 },
  llc: { size: '256KiB', ways: 16, banks: 16, latency: 10 },
  tlb: { entries: 32, ways: 'full', missLatency: 110 },
  directory: { ways: 16, latency: 10 },
  memory: { latency: 200, bandwidth: 900 },
  network: { kind: 'distance', hopLatency: 30, bandwidth: 300 },
  paging: { driver: 'gpu', faultLatency: 20000, hostLatency: 1000, hostBandwidth: 32, shootdownLatency: 1000 },
};
