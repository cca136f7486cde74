import type { MachineDescription } from '../../config/schema.js';

export const cenju4: MachineDescription = {
  name: 'cenju-4',
  description:
    'A 16-node NEC Cenju-4; set cores for up to 1,024. From "A DSM Architecture for a Parallel Computer Cenju-4" (Hosomi, Kano, Nakamura, Hirose, Nakata): L2, line, outstanding requests, bit-pattern directory, queue, multicast and the network\'s shape. The latencies are calibrated to its Table 1. Ours: four stages for up to 256 nodes, not 128; the 200 MHz clock, the L1, ways, the flow, MESI, memory size, message sizes, the time between unicast invalidations, the arithmetic rate and the runtime costs. Bandwidth is unlimited.',
  cores: 16,
  clock: 0.2,
  lineSize: 128,
  protocol: 'mesi',
  flow: 'intervention',
  numa: { nodes: 16, coresPerNode: 1, memory: '512MiB' },
  core: { outstanding: 4, flopsPerCycle: 2 },
  l1: { size: '32KiB', ways: 2, latency: 1 },
  l2: { size: '1MiB', ways: 2, latency: 10 },
  directory: { entries: 'unbounded', sharers: 'bit-pattern', pointers: 4, latency: 28, busy: 'queue', multicast: true },
  queue: { parkLatency: 40 },
  memory: { latency: 83 },
  timing: { supply: 127, snoop: 28 },
  network: { kind: 'multistage', hopLatency: 26, latency: 56, controlSize: 16 },
  multistage: { radix: 4, paired: true },
};
