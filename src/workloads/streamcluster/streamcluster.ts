/**
 * Clusters a stream in bounded memory, as the PARSEC program of this name does: each chunk is condensed to a few
 * weighted centres, and at the end those are clustered in turn.
 */
import { arg, defineKernel, type Region, type TaskArray } from '../../index.js';
import { blobCoordinate, noise, shuffled } from '../common/data.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, type Init, initialBlocks } from '../common/workload.js';
import { condense, decide, measureGain, movePoints, RECORD, resetRecord, sumClusters, TOTALS } from './search.js';

const SPREAD = 0.1;

const number = arg.value<number>();

const readPoints = defineKernel({
  module: import.meta.url,
  name: 'readPoints',
  native: true,
  args: { first: number, blobs: number, points: arg.out(Float32Array), records: arg.out(Float64Array) },
  run({ first, blobs, points, records }) {
    const count = records.length / RECORD;
    const dimensions = points.length / count;
    for (let i = 0; i < count; i++) {
      for (let d = 0; d < dimensions; d++) points[i * dimensions + d] = blobCoordinate(first + i, d, blobs, SPREAD);
      resetRecord(records, i, 1);
    }
  },
  cost: ({ points }) => ({ flops: 4 * points.length }),
});

interface PointSet {
  points: TaskArray<Float32Array>;
  records: TaskArray<Float64Array>;
}

/** A task's share of a set: runs of points, and their records in the same order. */
interface Share {
  points: Region<Float32Array>[];
  records: Region<Float64Array>;
}

/** Cuts each block into `runs` runs, and shuffles the runs among the whole blocks. The records stay where they are. */
function deal(set: PointSet, count: number, dimensions: number, block: number, runs: number): Share[] {
  const wholeBlocks = Math.floor(count / block);
  const orders = runs > 1 ? Array.from({ length: runs }, (_, run) => shuffled(wholeBlocks, run)) : undefined;
  const points = (first: number, last: number): Region<Float32Array> =>
    set.points.range(first * dimensions, last * dimensions);
  return Array.from(blocks(count, block), ([first, last], index) => ({
    records: set.records.range(first * RECORD, last * RECORD),
    points:
      orders && index < wholeBlocks
        ? orders.map((order, run) => {
            const start = order[index] * block;
            return points(start + Math.floor((run * block) / runs), start + Math.floor(((run + 1) * block) / runs));
          })
        : [points(first, last)],
  }));
}

export default defineWorkload({
  name: 'streamcluster',
  description: 'Clustering of a stream of points by local search, a chunk at a time',
  parameters: {
    n: integer(2048, 'Points in the stream'),
    chunk: integer(32_768, 'Points held at a time'),
    dimensions: integer(32, 'Coordinates of a point'),
    minCentres: integer(10, 'Fewest centres'),
    maxCentres: integer(20, 'Most centres', { max: 65_536 }),
    candidates: integer(20, 'Points tried as centres in each search, after the first minCentres', { min: 0 }),
    block: integer(1024, 'Points of a task'),
    runs: integer(32, "Runs, shuffled over the chunk, that make up a task's points; 1 keeps them together", {
      max: 1024,
    }),
  },
  conflict: ({ minCentres, maxCentres }) =>
    minCentres > maxCentres ? `minCentres (${minCentres}) must not exceed maxCentres (${maxCentres})` : undefined,
  demand({ n, chunk, dimensions, minCentres, maxCentres, candidates, block }) {
    const [chunks, held] = [Math.ceil(n / chunk), Math.min(n, chunk)];
    return {
      bytes: (held + (chunks + 3) * maxCentres) * (4 * dimensions + 8 * RECORD),
      tasks: chunks * (minCentres + candidates + 1) * (2 * Math.ceil(held / block) + 1),
    };
  },
  prepare(rt, { n, chunk, dimensions, minCentres, maxCentres, candidates, block, runs, init }) {
    const pointSet = (name: string, count: number): PointSet => ({
      points: rt.array(Float32Array, count * dimensions, { name }),
      records: rt.array(Float64Array, count * RECORD, { name: `${name}Records` }),
    });
    const condensedCount = Math.ceil(n / chunk) * maxCentres;
    const held = pointSet('chunk', Math.min(n, chunk));
    const condensed = pointSet('condensed', condensedCount);
    const centres = pointSet('centres', maxCentres);
    const totals = rt.array(Float64Array, TOTALS + maxCentres, { name: 'totals' });
    const slots = rt.array(Int32Array, maxCentres, { name: 'slots' });
    const sums = rt.array(Float64Array, maxCentres * (dimensions + 1), { name: 'sums' });

    function read(start: number, count: number, mode: Init): void {
      for (const [first, last] of initialBlocks(mode, count, block)) {
        rt.spawn(readPoints, {
          first: start + first,
          blobs: Math.round((minCentres + maxCentres) / 2),
          points: held.points.range(first * dimensions, last * dimensions),
          records: held.records.range(first * RECORD, last * RECORD),
        });
      }
    }

    /** Condenses the first `count` points of a set into group number `group` of `into`. */
    function cluster(set: PointSet, count: number, shares: Share[], into: PointSet, group: number): void {
      // Candidates are drawn without repetition, for as long as the points last.
      const drawn = new Set<number>();
      for (let round = 0; round < minCentres + candidates; round++) {
        if (drawn.size === count) drawn.clear();
        let point = Math.floor(noise(group, round) * count);
        while (drawn.has(point)) point = (point + 1) % count;
        drawn.add(point);
        const candidate = set.points.range(point * dimensions, (point + 1) * dimensions);
        for (const share of shares) rt.spawn(measureGain, { candidate, ...share, totals });
        rt.spawn(decide, { round, fewest: minCentres, totals, slots });
        for (const { records } of shares) rt.spawn(movePoints, { slots, records });
      }
      for (const share of shares) rt.spawn(sumClusters, { dimensions, ...share, sums });
      const [first, last] = [group * maxCentres, (group + 1) * maxCentres];
      const means = into.points.range(first * dimensions, last * dimensions);
      rt.spawn(condense, { sums, means, records: into.records.range(first * RECORD, last * RECORD) });
    }

    read(0, Math.min(n, chunk), init);
    return {
      compute() {
        for (const [start, end] of blocks(n, chunk)) {
          if (start > 0) read(start, end - start, 'tasks');
          cluster(held, end - start, deal(held, end - start, dimensions, block, runs), condensed, start / chunk);
        }
        // These points differ in weight, so they must stay beside their records.
        cluster(condensed, condensedCount, deal(condensed, condensedCount, dimensions, block, 1), centres, 0);
      },
      result: () => ({
        weights: Array.from(centres.records.data.filter((value, i) => i % RECORD === 0 && value > 0)),
        digest: digest(centres.points.data),
      }),
    };
  },
});
