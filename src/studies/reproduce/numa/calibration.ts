/** Table 2 and the switches' limit: the only published figures from which the preset takes values. */
import { LINK_BYTES } from '../../../workloads/probes/pointer-chase.js';
import type { Figure } from '../common/comparison.js';
import type { Measurement, Point } from '../common/measure.js';
import { bandwidth, MACHINE, nanoseconds } from './traffic.js';

/** Both are a hundred times the caches that they pass through, or more. */
const CHAIN_BYTES = 2 ** 33;
const VECTOR = 2 ** 32;
/** STREAM counts two loads and a store, and not the read that precedes the store. */
const BYTES_PER_ELEMENT = 24;
const SAMPLING = 4096;

const DISTANCES = [
  { name: 'local', home: 0, latency: 125.6, triad: 41.3 },
  { name: 'near', home: 1, latency: 178, triad: 25 },
  { name: 'far', home: 2, latency: 416, triad: 4.6 },
];

const options = { machine: MACHINE, fidelity: 'footprint', set: { sampling: SAMPLING } } as const;
const pinned = { ...options, regime: 'naft', steal: false } as const;
const triad = (block: number): Point['params'] => ({ n: VECTOR, iterations: 1, block });

/** A run, and the figure that it gives. */
export const PROBES: readonly { point: Point; figure(run: Measurement): Figure }[] = [
  ...DISTANCES.map(({ name, home, latency }) => ({
    point: { workload: 'pointer-chase', params: { size: CHAIN_BYTES, home, node: 0, init: 'serial' }, options: pinned },
    figure: (run: Measurement) => ({
      label: `Latency, ${name}`,
      unit: 'ns',
      published: latency,
      ours: nanoseconds(run) / (CHAIN_BYTES / LINK_BYTES),
    }),
  })),
  ...DISTANCES.map(({ name, home, triad: published }) => ({
    point: { workload: 'stream', params: { ...triad(Math.ceil(VECTOR / 18)), home, node: 0 }, options: pinned },
    figure: (run: Measurement) => ({
      label: `Triad on one socket's 18 threads, ${name}`,
      unit: 'GB/s',
      published,
      ours: (BYTES_PER_ELEMENT * VECTOR) / nanoseconds(run),
    }),
  })),
  {
    point: { workload: 'stream', params: triad(Math.ceil(VECTOR / 288)), options: { ...options, regime: 'di' } },
    figure: (run) => ({
      label: 'Through all switches in each direction, triad on interleaved pages',
      unit: 'GB/s',
      published: 275,
      ours: bandwidth(run) / 2,
    }),
  },
];
