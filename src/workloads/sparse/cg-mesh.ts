/**
 * Conjugate gradients on an irregular mesh. It is a cubic lattice that lacks a tenth of its edges, cut into cubic
 * patches. The patches, and the vertices within each, are numbered at random, as a mesh generator might leave them.
 */
import { arg, defineKernel, type Region, type TaskArray } from '../../index.js';
import { noise, shuffled } from '../common/data.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';
import { advance, squaredNorm, turn } from './cg-steps.js';

/** The diagonal, and then an edge to either side along each axis. */
const ENTRIES = 7;
const MISSING = 0.1;
/** Elements in a cache line. */
const LINE = 8;

const module = import.meta.url;
const number = arg.value<number>();
const read = arg.in(Float64Array);
const written = arg.out(Float64Array);

/** The matrix is the mesh's weighted Laplacian plus the identity. A column below 0 is `~column` of the next patch that way. */
const fillPatches = defineKernel({
  module,
  name: 'fillPatches',
  args: {
    side: number,
    patches: number,
    places: arg.value<number[]>(),
    values: written,
    columns: arg.out(Int32Array),
    x: written,
    r: written,
    p: written,
    q: written,
  },
  run({ side, patches, places, values, columns, x, r, p, q }) {
    const [size, n] = [side ** 3, side * patches];
    const spots = shuffled(size, 0);
    const numbers = new Int32Array(size);
    for (const [vertex, spot] of spots.entries()) numbers[spot] = vertex;
    const along = (place: number, axis: number, count: number): number => Math.floor(place / count ** axis) % count;
    for (let row = 0; row < x.length; row++) {
      const [place, spot] = [places[Math.floor(row / size)], spots[row % size]];
      const point = [0, 1, 2].map((axis) => along(place, axis, patches) * side + along(spot, axis, side));
      const id = point[0] + n * (point[1] + n * point[2]);
      let diagonal = 1;
      for (let entry = 1; entry < ENTRIES; entry++) {
        const [axis, step] = [(entry - 1) >> 1, entry % 2 === 1 ? -1 : 1];
        const chance = noise(step < 0 ? id - n ** axis : id, axis + 1);
        const exists = point[axis] + step >= 0 && point[axis] + step < n && chance >= MISSING;
        const within = along(spot, axis, side) + step;
        const other = numbers[spot + (((within + side) % side) - within + step) * side ** axis];
        values[row * ENTRIES + entry] = exists ? -chance : 0;
        columns[row * ENTRIES + entry] = !exists ? row % size : within >= 0 && within < side ? other : ~other;
        if (exists) diagonal += chance;
      }
      values[row * ENTRIES] = diagonal;
      columns[row * ENTRIES] = row % size;
      x[row] = q[row] = 0;
      r[row] = p[row] = noise(id, 0) - 0.5;
    }
  },
  cost: ({ values }) => ({ flops: values.length }),
});

/** q = A p and pq += p · q. A patch beyond the boundary is an empty region. */
const multiplyPatch = defineKernel({
  module,
  name: 'multiplyPatch',
  args: {
    values: read,
    columns: arg.in(Int32Array),
    p: read,
    west: read,
    east: read,
    south: read,
    north: read,
    below: read,
    above: read,
    q: written,
    pq: arg.reduction(Float64Array, 'sum'),
  },
  run({ values, columns, p, west, east, south, north, below, above, q, pq }) {
    const patches = [p, west, east, south, north, below, above];
    let total = 0;
    for (let i = 0; i < q.length; i++) {
      let product = 0;
      for (let entry = 0; entry < ENTRIES; entry++) {
        const column = columns[i * ENTRIES + entry];
        product += values[i * ENTRIES + entry] * (column >= 0 ? p[column] : patches[entry][~column]);
      }
      q[i] = product;
      total += product * p[i];
    }
    pq[0] += total;
  },
  cost({ values, q }) {
    // The share of a neighbour's lines that hold a vertex of the common face.
    const face = 1 - (1 - (1 - MISSING) / Math.cbrt(q.length)) ** LINE;
    const passes = { west: face, east: face, south: face, north: face, below: face, above: face };
    return { flops: 2 * (values.length + q.length), passes };
  },
});

export default defineWorkload({
  name: 'cg-mesh',
  description: 'Conjugate gradients on an irregular mesh whose patches are numbered at random',
  parameters: {
    patches: integer(3, 'Patches along a side of the mesh', { max: 64 }),
    side: integer(6, 'Vertices along a side of a patch', { max: 256 }),
    iterations: integer(5, 'Steps of the method', { min: 0 }),
    seed: integer(1, 'Picks the numbering of the patches', { min: 0 }),
  },
  demand: ({ patches, side, iterations }) => ({
    bytes: (patches * side) ** 3 * (12 * ENTRIES + 32),
    tasks: (3 * iterations + 2) * patches ** 3,
  }),
  overlaps: true,
  prepare(rt, { patches, side, iterations, seed, init }) {
    const [count, size] = [patches ** 3, side ** 3];
    const values = rt.array(Float64Array, count * size * ENTRIES, { name: 'values' });
    const columns = rt.array(Int32Array, count * size * ENTRIES, { name: 'columns' });
    const [x, r, p, q] = ['x', 'r', 'p', 'q'].map((name) => rt.array(Float64Array, count * size, { name }));
    const dots = rt.array(Float64Array, 2 * iterations + 1, { name: 'dots' });
    const dot = (index: number): Region<Float64Array> => dots.range(index, index + 1);
    const of = <T extends Float64Array | Int32Array>(array: TaskArray<T>, patch: number): Region<T> =>
      array.range((patch * array.length) / count, ((patch + 1) * array.length) / count);
    const places = shuffled(count, seed);
    const patchAt = new Int32Array(count);
    for (const [patch, place] of places.entries()) patchAt[place] = patch;
    const parts = places.map((place, patch) => {
      const beside = (axis: number, step: number): Region<Float64Array> => {
        const position = (Math.floor(place / patches ** axis) % patches) + step;
        return position < 0 || position === patches ? p.range(0, 0) : of(p, patchAt[place + step * patches ** axis]);
      };
      const [west, east, south, north, below, above] = [0, 1, 2].flatMap((axis) => [beside(axis, -1), beside(axis, 1)]);
      const matrix = { values: of(values, patch), columns: of(columns, patch) };
      const vectors = { x: of(x, patch), r: of(r, patch), p: of(p, patch), q: of(q, patch) };
      return { place, matrix, vectors, around: { west, east, south, north, below, above } };
    });
    if (init === 'serial') rt.spawn(fillPatches, { side, patches, places, values, columns, x, r, p, q });
    for (const { place, matrix, vectors } of init === 'serial' ? [] : parts) {
      rt.spawn(fillPatches, { side, patches, places: [place], ...matrix, ...vectors });
    }
    return {
      compute() {
        for (const { vectors } of parts) rt.spawn(squaredNorm, { r: vectors.r, rr: dot(0) });
        for (let step = 0; step < iterations; step++) {
          const [rr, pq, nextRr] = [dot(2 * step), dot(2 * step + 1), dot(2 * step + 2)];
          for (const { matrix, vectors, around } of parts) {
            rt.spawn(multiplyPatch, { ...matrix, p: vectors.p, ...around, q: vectors.q, pq });
          }
          for (const { vectors } of parts) rt.spawn(advance, { rr, pq, ...vectors, nextRr });
          for (const { vectors } of parts) rt.spawn(turn, { rr, nextRr, r: vectors.r, p: vectors.p });
        }
      },
      result: () => ({ residual: Math.sqrt(dots.data[2 * iterations] / dots.data[0]), digest: digest(x.data) }),
    };
  },
});
