import type { MachineDescription } from '../../config/schema.js';

export const jump1: MachineDescription = {
  name: 'jump-1',
  description:
    'JUMP-1 with 16 clusters of four CPUs; a shared cache stands for the cluster memory that caches remote pages. From "A distributed shared memory controller for a massively parallel computer JUMP-1" (Sato, Amano and others): clusters, page, line, the controller\'s clock, sharers by page, multicast, and the costs of its Table 1. Pages invalidate; flow=update makes them update. Ours: CPUs at the controller\'s clock, cache sizes and latencies, a 4-ary tree in place of the RDT network, 5 clocks a hop, the flow, MSI, memory and message sizes, and the runtime costs.',
  cores: 64,
  clock: 0.06,
  lineSize: 32,
  protocol: 'msi',
  flow: 'intervention',
  numa: { nodes: 16, coresPerNode: 4, memory: '256MiB' },
  core: { outstanding: 1, flopsPerCycle: 1 },
  l1: { size: '16KiB', ways: 4, latency: 1 },
  l2: { size: '1MiB', ways: 1, latency: 5 },
  llc: { size: '8MiB', ways: 8, banks: 1, latency: 30 },
  directory: { level: 'sockets', sharers: 'hierarchical', granularity: 'page', multicast: true },
  home: { latency: 0, cleanEvictions: 'silent' },
  memory: { latency: 8 },
  timing: { remote: 38, merge: 5 },
  network: { kind: 'tree', hopLatency: 5, latency: 38, controlSize: 12 },
  tree: { arity: 4 },
};
