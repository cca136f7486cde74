import { arg, defineKernel } from '../../index.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from '../common/workload.js';
import { initialHeat, iterations, n, summarise } from './plate.js';

/** One task touches a block of both grids, so that the two lie on one node. */
const fillGrids = defineKernel({
  module: import.meta.url,
  name: 'fillGrids',
  native: true,
  args: { n: arg.value<number>(), first: arg.value<number>(), a: arg.out(Float64Array), b: arg.out(Float64Array) },
  run({ n, first, a, b }) {
    for (let row = first, at = 0; at < a.length; row++) {
      for (let column = 0; column < n; column++) a[at++] = initialHeat(row, column);
    }
    b.fill(0);
  },
  cost: ({ a }) => ({ flops: a.length }),
});

/** `source` holds the rows of `target` and a halo row on each side that has one; `halo` is where those rows start. */
const jacobiStep = defineKernel({
  module: import.meta.url,
  name: 'jacobiStep',
  native: true,
  args: {
    n: arg.value<number>(),
    halo: arg.value<number>(),
    source: arg.in(Float64Array),
    target: arg.out(Float64Array),
  },
  run({ n, halo, source, target }) {
    for (let to = 0; to < target.length; to += n) {
      const from = to + halo;
      if (from === 0 || from + n === source.length) {
        for (let j = 0; j < n; j++) target[to + j] = source[from + j];
        continue;
      }
      target[to] = source[from];
      for (let j = 1; j < n - 1; j++) {
        const at = from + j;
        target[to + j] = 0.2 * (source[at] + source[at - 1] + source[at + 1] + source[at - n] + source[at + n]);
      }
      target[to + n - 1] = source[from + n - 1];
    }
  },
  cost: ({ target }) => ({ flops: 5 * target.length }),
});

export default defineWorkload({
  name: 'jacobi',
  description: 'Five-point Jacobi stencil on blocks of rows, with a taskwait after each sweep',
  parameters: {
    n,
    rows: integer(null, 'Rows of the grid, if not n'),
    iterations,
    block: integer(32, 'Rows of a task'),
  },
  demand: ({ n, rows, iterations, block }) => ({
    bytes: 16 * n * (rows ?? n),
    tasks: (iterations + 1) * Math.ceil((rows ?? n) / block),
  }),
  prepare(rt, { n, rows: givenRows, iterations, block, init }) {
    const rows = givenRows ?? n;
    let current = rt.array(Float64Array, rows * n, { name: 'a' });
    let next = rt.array(Float64Array, rows * n, { name: 'b' });
    for (const [first, last] of initialBlocks(init, rows, block)) {
      rt.spawn(fillGrids, { n, first, a: current.range(first * n, last * n), b: next.range(first * n, last * n) });
    }
    return {
      async compute() {
        for (let step = 0; step < iterations; step++) {
          for (const [first, last] of blocks(rows, block)) {
            const top = Math.max(first - 1, 0);
            const source = current.range(top * n, Math.min(last + 1, rows) * n);
            rt.spawn(jacobiStep, { n, halo: (first - top) * n, source, target: next.range(first * n, last * n) });
          }
          await rt.taskwait();
          [current, next] = [next, current];
        }
      },
      work: { bytes: 16 * rows * n * iterations },
      result: () => summarise(rows * n, current.data),
    };
  },
});
