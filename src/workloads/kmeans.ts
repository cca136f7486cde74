import { arg, defineKernel } from '../index.js';
import { blobCoordinate, squaredDistance } from './common/data.js';
import { digest } from './common/digest.js';
import { integer } from './common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from './common/workload.js';

const SPREAD = 0.5;

const module = import.meta.url;
const number = arg.value<number>();

const fillPoints = defineKernel({
  module,
  name: 'fillPoints',
  native: true,
  args: { first: number, clusters: number, points: arg.out(Float32Array), membership: arg.out(Int32Array) },
  run({ first, clusters, points, membership }) {
    const dimensions = points.length / membership.length;
    for (let i = 0; i < membership.length; i++) {
      for (let d = 0; d < dimensions; d++) points[i * dimensions + d] = blobCoordinate(first + i, d, clusters, SPREAD);
      membership[i] = -1;
    }
  },
  cost: ({ points }) => ({ flops: 4 * points.length }),
});

const seedCentres = defineKernel({
  module,
  name: 'seedCentres',
  native: true,
  args: { points: arg.in(Float32Array), centres: arg.out(Float64Array) },
  run({ points, centres }) {
    for (let i = 0; i < centres.length; i++) centres[i] = points[i];
  },
});

/** `sums` has a row per cluster: its points' coordinates added up, then their count. */
const assignPoints = defineKernel({
  module,
  name: 'assignPoints',
  native: true,
  args: {
    points: arg.in(Float32Array),
    centres: arg.in(Float64Array),
    membership: arg.out(Int32Array),
    sums: arg.reduction(Float64Array, 'sum'),
  },
  run({ points, centres, membership, sums }) {
    const dimensions = points.length / membership.length;
    const clusters = centres.length / dimensions;
    for (let i = 0; i < membership.length; i++) {
      let nearest = 0;
      let least = Number.POSITIVE_INFINITY;
      for (let c = 0; c < clusters; c++) {
        const distance = squaredDistance(points, i * dimensions, centres, c * dimensions, dimensions);
        if (distance < least) {
          least = distance;
          nearest = c;
        }
      }
      membership[i] = nearest;
      const row = nearest * (dimensions + 1);
      for (let d = 0; d < dimensions; d++) sums[row + d] += points[i * dimensions + d];
      sums[row + dimensions]++;
    }
  },
  cost: ({ points, centres, membership }) => ({
    flops: 3 * centres.length * membership.length + points.length,
    passes: { centres: membership.length },
  }),
});

/** A centre that attracted no point stays where it is. */
const moveCentres = defineKernel({
  module,
  name: 'moveCentres',
  native: true,
  args: { dimensions: number, sums: arg.inout(Float64Array), centres: arg.inout(Float64Array) },
  run({ dimensions, sums, centres }) {
    for (let c = 0; c * dimensions < centres.length; c++) {
      const row = c * (dimensions + 1);
      const count = sums[row + dimensions];
      if (count > 0) for (let d = 0; d < dimensions; d++) centres[c * dimensions + d] = sums[row + d] / count;
    }
    sums.fill(0);
  },
  cost: ({ centres }) => ({ flops: centres.length }),
});

export default defineWorkload({
  name: 'kmeans',
  description: "Lloyd's k-means clustering, with a reduction in each iteration",
  parameters: {
    n: integer(6144, 'Points'),
    dimensions: integer(30, 'Coordinates of a point'),
    clusters: integer(6, 'Clusters to find'),
    iterations: integer(3, 'Rounds of assigning points and moving centres'),
    block: integer(1024, 'Points of a task'),
  },
  conflict: ({ n, clusters }) => (clusters > n ? `clusters (${clusters}) must not exceed n (${n})` : undefined),
  demand: ({ n, dimensions, clusters, iterations, block }) => ({
    bytes: (4 * n + 16 * clusters) * (dimensions + 1),
    tasks: (iterations + 1) * (Math.ceil(n / block) + 1),
  }),
  prepare(rt, { n, dimensions, clusters, iterations, block, init }) {
    const points = rt.array(Float32Array, n * dimensions, { name: 'points' });
    const membership = rt.array(Int32Array, n, { name: 'membership' });
    const centres = rt.array(Float64Array, clusters * dimensions, { name: 'centres' });
    const sums = rt.array(Float64Array, clusters * (dimensions + 1), { name: 'sums' });
    for (const [first, last] of initialBlocks(init, n, block)) {
      const part = points.range(first * dimensions, last * dimensions);
      rt.spawn(fillPoints, { first, clusters, points: part, membership: membership.range(first, last) });
    }
    return {
      compute() {
        rt.spawn(seedCentres, { points: points.range(0, clusters * dimensions), centres });
        for (let step = 0; step < iterations; step++) {
          for (const [first, last] of blocks(n, block)) {
            const part = points.range(first * dimensions, last * dimensions);
            rt.spawn(assignPoints, { points: part, centres, membership: membership.range(first, last), sums });
          }
          rt.spawn(moveCentres, { dimensions, sums, centres });
        }
      },
      work: { flops: n * dimensions * (3 * clusters + 1) * iterations },
      result() {
        const sizes = new Array<number>(clusters).fill(0);
        for (const cluster of membership.data) sizes[cluster]++;
        return { sizes, digest: digest(centres.data, membership.data) };
      },
    };
  },
});
