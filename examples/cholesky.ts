// Tiled Cholesky factorisation: the loops are the serial algorithm, and the arguments give the task graph.
//   npx homenode run examples/cholesky.ts --param tiles=12
import { arg, defineKernel, type Runtime } from 'homenode';
import { gemm, potrf, syrk, trsm } from 'homenode/linalg';

// The matrix min(row, column) + 1, whose factor is a triangle of ones.
const fill = defineKernel({
  module: import.meta.url,
  name: 'fill',
  native: true,
  args: { n: arg.value<number>(), top: arg.value<number>(), left: arg.value<number>(), c: arg.out(Float64Array) },
  run({ n, top, left, c }) {
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) c[i * n + j] = Math.min(top + i, left + j) + 1;
  },
});

export default async function program(rt: Runtime, { tiles = 8, tile: n = 32 }): Promise<{ largestError: number }> {
  const m = rt.tiled(Float64Array, tiles * n, tiles * n, { tile: n, name: 'matrix' });
  for (let i = 0; i < tiles; i++) {
    for (let j = 0; j <= i; j++) rt.spawn(fill, { n, top: i * n, left: j * n, c: m.tile(i, j) });
  }
  // `cholesky(rt, m)` from homenode/linalg spawns the same tasks.
  for (let k = 0; k < tiles; k++) {
    rt.spawn(potrf, { n, firstRow: k * n, c: m.tile(k, k) });
    for (let i = k + 1; i < tiles; i++) {
      const a = m.tile(i, k);
      rt.spawn(trsm, { m: n, n, side: 'rightTransposed', l: m.tile(k, k), c: a });
      rt.spawn(syrk, { n, k: n, alpha: -1, transposed: false, a, c: m.tile(i, i) });
      for (let j = k + 1; j < i; j++) {
        rt.spawn(gemm, { m: n, n, k: n, alpha: -1, beta: 1, transposes: 'NT', a, b: m.tile(j, k), c: m.tile(i, j) });
      }
    }
  }
  await rt.taskwait();

  const { data } = m.array;
  let largestError = 0;
  for (let row = 0; row < m.rows; row++) {
    for (let col = 0; col <= row; col++) largestError = Math.max(largestError, Math.abs(data[m.index(row, col)] - 1));
  }
  return { largestError };
}
