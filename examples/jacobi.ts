// Heat spreads from the top edge of a plate.   npx homenode run examples/jacobi.ts --machine raccd-16
import { arg, defineKernel, type Runtime } from 'homenode';

// Filling the grids in tasks, not through .data, lets first touch place each block's pages.
const fill = defineKernel({
  module: import.meta.url,
  name: 'fill',
  args: { hot: arg.value<number>(), a: arg.out(Float64Array), b: arg.out(Float64Array) },
  run({ hot, a, b }) {
    a.fill(0).fill(1, 0, hot);
    b.fill(0).fill(1, 0, hot);
  },
});

// `source` has one more row than `target` on each side. Its neighbours' regions overlap it, which is allowed.
const relax = defineKernel({
  module: import.meta.url,
  name: 'relax',
  native: true,
  args: { n: arg.value<number>(), source: arg.in(Float64Array), target: arg.out(Float64Array) },
  run({ n, source, target }) {
    for (let row = 0; row < target.length; row += n) {
      target[row] = target[row + n - 1] = 0;
      for (let i = row + 1; i < row + n - 1; i++) {
        target[i] = (source[i] + source[i + n - 1] + source[i + n + 1] + source[i + 2 * n]) / 4;
      }
    }
  },
  cost: ({ target }) => ({ flops: 4 * target.length }),
});

export default async function program(rt: Runtime, { n = 512, iterations = 10, block = 16 }): Promise<number | null> {
  let a = rt.array(Float64Array, n * n, { name: 'a' });
  let b = rt.array(Float64Array, n * n, { name: 'b' });
  for (let row = 0; row < n; row += block) {
    const [start, end] = [row * n, Math.min(row + block, n) * n];
    rt.spawn(fill, { hot: row === 0 ? n : 0, a: a.range(start, end), b: b.range(start, end) });
  }
  for (let step = 0; step < iterations; step++) {
    for (let row = 0; row < n - 1; row += block) {
      const [start, end] = [Math.max(row, 1) * n, Math.min(row + block, n - 1) * n];
      rt.spawn(relax, { n, source: a.range(start - n, end + n), target: b.range(start, end) });
    }
    [a, b] = [b, a];
  }
  await rt.taskwait();
  // The temperature just below the middle of the hot edge. At footprint fidelity there are no values.
  return rt.hasValues ? a.data[n + Math.floor(n / 2)] : null;
}
