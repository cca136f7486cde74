import { arg, defineKernel } from '../index.js';
import { blobCoordinate, blobOf, squaredDistance } from './common/data.js';
import { digest } from './common/digest.js';
import { integer } from './common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from './common/workload.js';

/** Wide enough for the classes to overlap. */
const SPREAD = 0.7;

const module = import.meta.url;
const number = arg.value<number>();

/** Only the first `known` points of all get their label; the rest are the queries. */
const fillSamples = defineKernel({
  module,
  name: 'fillSamples',
  native: true,
  args: { first: number, known: number, classes: number, points: arg.out(Float32Array), labels: arg.out(Int32Array) },
  run({ first, known, classes, points, labels }) {
    const dimensions = points.length / labels.length;
    for (let i = 0; i < labels.length; i++) {
      for (let d = 0; d < dimensions; d++) points[i * dimensions + d] = blobCoordinate(first + i, d, classes, SPREAD);
      labels[i] = first + i < known ? blobOf(first + i, classes) : -1;
    }
  },
  cost: ({ points }) => ({ flops: 4 * points.length }),
});

/** Ties go to the earlier training point, and to the lower class. */
const classify = defineKernel({
  module,
  name: 'classify',
  native: true,
  args: {
    neighbours: number,
    classes: number,
    training: arg.in(Float32Array),
    labels: arg.in(Int32Array),
    queries: arg.in(Float32Array),
    answers: arg.out(Int32Array),
  },
  run({ neighbours, classes, training, labels, queries, answers }) {
    const dimensions = training.length / labels.length;
    const query = new Float32Array(dimensions);
    const distances = new Float64Array(neighbours);
    const nearest = new Int32Array(neighbours);
    const votes = new Int32Array(classes);
    for (let i = 0; i < answers.length; i++) {
      for (let d = 0; d < dimensions; d++) query[d] = queries[i * dimensions + d];
      distances.fill(Number.POSITIVE_INFINITY);
      let farthest = Number.POSITIVE_INFINITY;
      for (let t = 0, count = labels.length; t < count; t++) {
        const distance = squaredDistance(training, t * dimensions, query, 0, dimensions);
        if (distance >= farthest) continue;
        let rank = neighbours - 1;
        for (; rank > 0 && distances[rank - 1] > distance; rank--) {
          distances[rank] = distances[rank - 1];
          nearest[rank] = nearest[rank - 1];
        }
        distances[rank] = distance;
        nearest[rank] = t;
        farthest = distances[neighbours - 1];
      }
      votes.fill(0);
      for (let rank = 0; rank < neighbours; rank++) votes[labels[nearest[rank]]]++;
      answers[i] = votes.indexOf(votes.reduce((a, b) => Math.max(a, b)));
    }
  },
  cost: ({ training, answers }) => ({
    flops: 3 * training.length * answers.length,
    passes: { training: answers.length },
  }),
});

export default defineWorkload({
  name: 'knn',
  description: 'k-nearest-neighbour classification by exhaustive search',
  parameters: {
    n: integer(1024, 'Training points', { max: 2 ** 31 - 1 }),
    queries: integer(1024, 'Points to classify'),
    dimensions: integer(4, 'Coordinates of a point'),
    classes: integer(4, 'Classes', { max: 65_536 }),
    neighbours: integer(5, 'Neighbours that vote'),
    block: integer(128, 'Queries of a task'),
  },
  conflict: ({ n, neighbours }) => (neighbours > n ? `neighbours (${neighbours}) must not exceed n (${n})` : undefined),
  demand: ({ n, queries, dimensions, block }) => ({
    bytes: 4 * (n + queries) * (dimensions + 1),
    tasks: (n + 2 * queries) / block,
  }),
  prepare(rt, { n, queries, dimensions, classes, neighbours, block, init }) {
    const points = rt.array(Float32Array, (n + queries) * dimensions, { name: 'points' });
    const labels = rt.array(Int32Array, n + queries, { name: 'labels' });
    for (const [first, last] of initialBlocks(init, n + queries, block)) {
      const part = points.range(first * dimensions, last * dimensions);
      rt.spawn(fillSamples, { first, known: n, classes, points: part, labels: labels.range(first, last) });
    }
    return {
      compute() {
        for (const [first, last] of blocks(queries, block)) {
          rt.spawn(classify, {
            neighbours,
            classes,
            training: points.range(0, n * dimensions),
            labels: labels.range(0, n),
            queries: points.range((n + first) * dimensions, (n + last) * dimensions),
            answers: labels.range(n + first, n + last),
          });
        }
      },
      result() {
        const answers = labels.data.subarray(n);
        const right = answers.reduce((count, answer, i) => count + Number(answer === blobOf(n + i, classes)), 0);
        return { accuracy: right / queries, digest: digest(answers) };
      },
    };
  },
});
