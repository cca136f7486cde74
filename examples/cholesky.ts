// Tiled Cholesky factorisation: the loops are the serial algorithm, and the arguments give the task graph.
//   npx homenode run examples/cholesky.ts --param tiles=12
import { arg, defineKernel, type Runtime } from 'homenode';

const module = import.meta.url;
const B = 32;

function dot(a: ArrayLike<number>, i: number, b: ArrayLike<number>, j: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[i * B + k] * b[j * B + k];
  return sum;
}

// The matrix min(row, column) + 1, whose factor is a triangle of ones.
const fill = defineKernel({
  module,
  name: 'fill',
  args: { top: arg.value<number>(), left: arg.value<number>(), c: arg.out(Float64Array) },
  run({ top, left, c }) {
    for (let i = 0; i < B; i++) for (let j = 0; j < B; j++) c[i * B + j] = Math.min(top + i, left + j) + 1;
  },
});

const factor = defineKernel({
  module,
  name: 'factor',
  args: { c: arg.inout(Float64Array) },
  run({ c }) {
    for (let i = 0; i < B; i++) {
      for (let j = 0; j < i; j++) c[i * B + j] = (c[i * B + j] - dot(c, i, c, j, j)) / c[j * B + j];
      c[i * B + i] = Math.sqrt(c[i * B + i] - dot(c, i, c, i, i));
    }
  },
});

const solve = defineKernel({
  module,
  name: 'solve',
  args: { l: arg.in(Float64Array), c: arg.inout(Float64Array) },
  run({ l, c }) {
    for (let i = 0; i < B; i++) {
      for (let j = 0; j < B; j++) c[i * B + j] = (c[i * B + j] - dot(c, i, l, j, j)) / l[j * B + j];
    }
  },
});

const update = defineKernel({
  module,
  name: 'update',
  args: { a: arg.in(Float64Array), b: arg.in(Float64Array), c: arg.inout(Float64Array) },
  run({ a, b, c }) {
    for (let i = 0; i < B; i++) for (let j = 0; j < B; j++) c[i * B + j] -= dot(a, i, b, j, B);
  },
});

export default async function program(rt: Runtime, { tiles = 8 }): Promise<{ largestError: number }> {
  const n = tiles * B;
  const m = rt.tiled(Float64Array, n, n, { tile: B, name: 'matrix' });
  for (let i = 0; i < tiles; i++) {
    for (let j = 0; j <= i; j++) rt.spawn(fill, { top: i * B, left: j * B, c: m.tile(i, j) });
  }
  for (let k = 0; k < tiles; k++) {
    rt.spawn(factor, { c: m.tile(k, k) });
    for (let i = k + 1; i < tiles; i++) {
      rt.spawn(solve, { l: m.tile(k, k), c: m.tile(i, k) });
      for (let j = k + 1; j <= i; j++) rt.spawn(update, { a: m.tile(i, k), b: m.tile(j, k), c: m.tile(i, j) });
    }
  }
  await rt.taskwait();

  const { data } = m.array;
  let largestError = 0;
  for (let row = 0; row < n; row++) {
    for (let col = 0; col <= row; col++) largestError = Math.max(largestError, Math.abs(data[m.index(row, col)] - 1));
  }
  return { largestError };
}
