/** Conjugate gradients on the seven-point Poisson matrix of an n³ grid, stored as seven entries a row (ELLPACK). */
import { arg, defineKernel, type Region } from '../index.js';
import { noise } from './common/data.js';
import { digest } from './common/digest.js';
import { integer } from './common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from './common/workload.js';
import { advance, squaredNorm, turn } from './sparse/cg-steps.js';

const ENTRIES = 7;

const module = import.meta.url;
const number = arg.value<number>();
const read = arg.in(Float64Array);
const written = arg.out(Float64Array);
const sum = arg.reduction(Float64Array, 'sum');

/** Starts from x = 0, so the residual r and the direction p are the right-hand side. */
const fillSystem = defineKernel({
  module,
  name: 'fillSystem',
  native: true,
  args: {
    n: number,
    first: number,
    values: written,
    columns: arg.out(Int32Array),
    x: written,
    r: written,
    p: written,
    q: written,
  },
  run({ n, first, values, columns, x, r, p, q }) {
    for (let i = 0, at = 0; i < x.length; i++) {
      const row = first + i;
      values[at] = 6;
      columns[at++] = row;
      for (let axis = 0, step = 1; axis < 3; axis++, step *= n) {
        const position = Math.floor(row / step) % n;
        // A neighbour beyond the boundary leaves a zero entry.
        values[at] = position > 0 ? -1 : 0;
        columns[at++] = position > 0 ? row - step : row;
        values[at] = position < n - 1 ? -1 : 0;
        columns[at++] = position < n - 1 ? row + step : row;
      }
      x[i] = q[i] = 0;
      r[i] = p[i] = noise(row, 0) - 0.5;
    }
  },
  cost: ({ values }) => ({ flops: values.length }),
});

/** q = A p and pq += p · q. `p` holds the band that these rows reach, from row `pFirst` on. */
const multiply = defineKernel({
  module,
  name: 'multiply',
  native: true,
  args: { first: number, pFirst: number, values: read, columns: arg.in(Int32Array), p: read, q: written, pq: sum },
  run({ first, pFirst, values, columns, p, q, pq }) {
    let total = 0;
    for (let i = 0; i < q.length; i++) {
      let product = 0;
      for (let at = i * ENTRIES; at < (i + 1) * ENTRIES; at++) product += values[at] * p[columns[at] - pFirst];
      q[i] = product;
      total += product * p[first - pFirst + i];
    }
    pq[0] += total;
  },
  cost: ({ values, q }) => ({ flops: 2 * (values.length + q.length) }),
});

export default defineWorkload({
  name: 'cg',
  description: 'Conjugate gradients on a sparse three-dimensional Poisson matrix',
  parameters: {
    // Column numbers are 32-bit.
    n: integer(30, 'Unknowns along a side of the cube', { max: 1290 }),
    iterations: integer(3, 'Steps of the method', { min: 0 }),
    block: integer(9216, 'Matrix rows of a task'),
  },
  demand: ({ n, iterations, block }) => ({
    bytes: n ** 3 * (12 * ENTRIES + 32),
    tasks: (3 * iterations + 2) * Math.ceil(n ** 3 / block),
  }),
  prepare(rt, { n, iterations, block, init }) {
    const rows = n ** 3;
    const values = rt.array(Float64Array, rows * ENTRIES, { name: 'values' });
    const columns = rt.array(Int32Array, rows * ENTRIES, { name: 'columns' });
    const [x, r, p, q] = ['x', 'r', 'p', 'q'].map((name) => rt.array(Float64Array, rows, { name }));
    const dots = rt.array(Float64Array, 2 * iterations + 1, { name: 'dots' });
    const dot = (index: number): Region<Float64Array> => dots.range(index, index + 1);
    const rowsOf = ([first, last]: [number, number]): Rows => ({
      first,
      last,
      values: values.range(first * ENTRIES, last * ENTRIES),
      columns: columns.range(first * ENTRIES, last * ENTRIES),
      x: x.range(first, last),
      r: r.range(first, last),
      p: p.range(first, last),
      q: q.range(first, last),
    });
    for (const { last: _, ...part } of Array.from(initialBlocks(init, rows, block), rowsOf)) {
      rt.spawn(fillSystem, { n, ...part });
    }
    return {
      compute() {
        const parts = Array.from(blocks(rows, block), rowsOf);
        for (const { r } of parts) rt.spawn(squaredNorm, { r, rr: dot(0) });
        for (let step = 0; step < iterations; step++) {
          const [rr, pq, nextRr] = [dot(2 * step), dot(2 * step + 1), dot(2 * step + 2)];
          for (const { first, last, values, columns, q } of parts) {
            const pFirst = Math.max(first - n * n, 0);
            const band = p.range(pFirst, Math.min(last + n * n, rows));
            rt.spawn(multiply, { first, pFirst, values, columns, p: band, q, pq });
          }
          for (const { p, q, x, r } of parts) rt.spawn(advance, { rr, pq, p, q, x, r, nextRr });
          for (const { r, p } of parts) rt.spawn(turn, { rr, nextRr, r, p });
        }
      },
      result: () => ({ residual: Math.sqrt(dots.data[2 * iterations] / dots.data[0]), digest: digest(x.data) }),
    };
  },
});

interface Rows extends Record<'values' | 'x' | 'r' | 'p' | 'q', Region<Float64Array>> {
  first: number;
  last: number;
  columns: Region<Int32Array>;
}
