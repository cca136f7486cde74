import type { MachineDescription } from '../../config/schema.js';

export const chiplet8: MachineDescription = {
  name: 'chiplet-8',
  description:
    'Eight GPU chiplets of 8 multiprocessors, each with its memory stack, on a tree. From Table 3 of "TAFE: Thread Address Footprint Estimation for Capturing Data/Thread Locality in GPU Systems" (Punniyamurthy, Gerstlauer): the clock, the cache sizes, and the local and off-chip bandwidths. Ours: the 1 MiB of L2 as eight slices that are kept coherent, a binary tree, 4 KiB pages, every latency, the overlap of misses and the runtime costs.',
  cores: 64,
  clock: 1.4,
  numa: { nodes: 8, memory: '4GiB' },
  distances: Array.from({ length: 8 }, (_, from) =>
    Array.from({ length: 8 }, (_unused, to) => 10 + 5 * (32 - Math.clz32(from ^ to))),
  ),
  core: { outstanding: 16, flopsPerCycle: 64 },
  l1: { size: '16KiB', ways: 4, latency: 1 },
  llc: { size: '128KiB', ways: 16, latency: 10 },
  directory: { ways: 16, latency: 10 },
  memory: { latency: 200, bandwidth: 160 },
  network: { kind: 'tree', hopLatency: 50, bandwidth: 80 },
  tree: { arity: 2 },
  paging: { census: true },
};
