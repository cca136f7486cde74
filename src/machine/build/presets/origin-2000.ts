import type { MachineDescription } from '../../config/schema.js';

export const origin2000: MachineDescription = {
  name: 'origin-2000',
  description:
    'An SGI Origin 2000 of 16 nodes with two CPUs each; set cores for up to 1,024. From "The SGI Origin: A ccNUMA Highly Scalable Server" (Laudon, Lenoski): clock, L2, line, directory format, protocol, the overlap of look-up and memory, the network\'s shape and 41 ns a router. From Falsafi\'s lecture "Distributed Shared Memory": bandwidths and outstanding requests. Ours: every cache, directory, memory and hub latency, the L1, ways, pages, the TLB, memory size, message sizes, the retry period and the runtime costs.',
  cores: 32,
  clock: 0.195,
  lineSize: 128,
  pageSize: '16KiB',
  protocol: 'mesi',
  flow: 'speculative',
  numa: { nodes: 16, coresPerNode: 2, memory: '4GiB' },
  core: { outstanding: 4, flopsPerCycle: 2 },
  l1: { size: '32KiB', ways: 2, latency: 1 },
  l2: { size: '4MiB', ways: 2, latency: 10 },
  tlb: { entries: 128, ways: 'full' },
  directory: { entries: 'unbounded', sharers: 'origin', latency: 30, busy: 'nack' },
  memory: { latency: 50, bandwidth: 0.78 },
  timing: { supply: 30, snoop: 4, overlapLookup: true },
  network: { kind: 'hypercube', hopLatency: 8, latency: 12, bandwidth: 1.56, controlSize: 16 },
  hypercube: { bristles: 2 },
};
