import type { MachineDescription } from '../../config/schema.js';

export const alewife: MachineDescription = {
  name: 'alewife',
  description:
    'The 32-node MIT Alewife, with five LimitLESS pointers. From "The MIT Alewife Machine: Architecture and Performance" (Agarwal and others): clock, cache, line, mesh, message sizes, time per hop and per byte. From Chaiken\'s thesis: the protocol and the handler costs. The fixed latencies are calibrated to the paper\'s Tables 3 and 4. Ours: pages, placed by first touch where Alewife fixes the home by address; 64 MiB a node, not 4; the occupancy of a home; the arithmetic rate and the runtime costs.',
  cores: 32,
  clock: 0.02,
  lineSize: 16,
  protocol: 'msi',
  flow: 'intervention',
  intervention: { ownerKeepsCopy: false, resendsData: true },
  numa: { nodes: 32, coresPerNode: 1, memory: '64MiB' },
  core: { outstanding: 1, flopsPerCycle: 0.25 },
  l1: { size: '64KiB', ways: 1, latency: 2 },
  directory: { entries: 'unbounded', sharers: 'limitless', pointers: 5, latency: 6, occupancy: 7 },
  memory: { latency: 5 },
  timing: { remote: 3, write: 1, supply: 7, snoop: 8 },
  network: { kind: 'mesh', hopLatency: 1.6, latency: 2, byteLatency: 0.5, bandwidth: 0.0444, controlSize: 8 },
};
