// Small programs for the grid of runs. Between them they stream, gather, share lines, reduce and chase pointers.
import { arg, defineKernel } from 'homenode';

const kernel = (name, args, run, cost) => defineKernel({ module: import.meta.url, name, args, run, cost });

const fill = kernel('fill', { seed: arg.value(), x: arg.out(Float64Array) }, ({ seed, x }) => {
  for (let i = 0; i < x.length; i++) x[i] = (seed + i * 7) % 13;
});

const smooth = kernel(
  'smooth',
  { n: arg.value(), x: arg.in(Float64Array), y: arg.out(Float64Array) },
  ({ n, x, y }) => {
    for (let row = 0; row < y.length; row += n) {
      for (let j = 1; j < n - 1; j++) {
        const at = row + n + j;
        y[row + j] = x[at] + x[at - 1] + x[at + 1] + x[at - n] + x[at + n];
      }
    }
  },
  ({ y }) => ({ flops: 5 * y.length }),
);

const reverse = kernel('reverse', { x: arg.in(Float64Array), y: arg.inout(Float64Array) }, ({ x, y }) => {
  for (let i = 0; i < y.length; i++) y[i] += x[x.length - 1 - i] + x[0];
  for (let i = 0; i < 40; i++) y[i] += x[i * 24];
});

const gather = kernel(
  'gather',
  { seed: arg.value(), x: arg.in(Float64Array), bins: arg.concurrent(Int32Array), y: arg.inout(Float64Array) },
  ({ seed, x, bins, y }) => {
    let state = seed;
    for (let i = 0; i < 300; i++) {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      y[i & 3] += x[(state >>> 8) % x.length];
      if (i % 8 === 0) Atomics.add(bins, (state >>> 20) % bins.length, 1);
    }
  },
  () => ({ flops: 700 }),
);

const chase = kernel(
  'chase',
  { x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  ({ x, y }) => {
    for (let i = 0; i < 200; i++) y[0] += x[i * 3];
  },
  () => ({ dependent: true }),
);

/** `rows` rows of `n` doubles, in blocks of 4 rows. */
export async function mixed(rt, { n = 250, rows = 48, steps = 2 } = {}) {
  let [a, b] = ['a', 'b'].map((name) => rt.array(Float64Array, (rows + 2) * n, { name }));
  const bins = rt.array(Int32Array, 64, { name: 'bins' });
  const sums = rt.array(Float64Array, rows, { name: 'sums' });
  const starts = Array.from({ length: rows / 4 }, (_, block) => 4 * block);
  const block = (array, row) => array.range((row + 1) * n, (row + 5) * n);
  for (const row of starts) rt.spawn(fill, { seed: row, x: block(a, row) });
  for (let step = 0; step < steps; step++) {
    for (const row of starts) rt.spawn(smooth, { n, x: a.range(row * n, (row + 6) * n), y: block(b, row) });
    await rt.taskwait();
    [a, b] = [b, a];
  }
  for (const row of starts) {
    const y = sums.range(row, row + 4);
    rt.spawn(reverse, { x: block(a, rows - 4 - row), y: block(b, row) });
    rt.spawn(gather, { seed: row, x: a, bins, y });
    rt.spawn(chase, { x: block(b, row), y });
  }
  await rt.taskwait();
}
