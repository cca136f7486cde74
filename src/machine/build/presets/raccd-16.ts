import type { MachineDescription } from '../../config/schema.js';

export const raccd16: MachineDescription = {
  name: 'raccd-16',
  description:
    'A 16-core chip on a 4×4 mesh, from Table I of "Runtime-Assisted Cache Coherence Deactivation in Task Parallel Programs" (Caheny, Alvarez, Valero, Moretó, Casas). It lists no prefetcher. Ours: memory latency and bandwidth, the page walk, the overlap of hits and of stores, the arithmetic rate and the runtime costs.',
  cores: 16,
  clock: 1,
  protocol: 'mesi',
  core: { outstanding: 4, flopsPerCycle: 2 },
  prefetch: { kind: 'none' },
  // Two load-store units, each with a hit in both of its stages.
  l1: { size: '32KiB', ways: 2, latency: 2, overlap: 4 },
  tlb: { entries: 256, ways: 'full', latency: 1 },
  llc: { size: '32MiB', ways: 8, latency: 15, replacement: 'plru' },
  directory: { ways: 8, latency: 15, replacement: 'plru', cleanEvictions: 'silent' },
  ncrt: { entries: 32, latency: 1 },
  chip: { kind: 'mesh', hopLatency: 2 },
  memory: { latency: 100, bandwidth: 100 },
};
