/** LU factorisation without pivoting of a block-sparse matrix. The pattern is that of SparseLU in the Barcelona OpenMP Tasks Suite. */
import { arg, defineKernel, type TiledMatrix } from '../../index.js';
import { noise } from '../common/data.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';

const module = import.meta.url;
const number = arg.value<number>();
const read = arg.in(Float64Array);
const updated = arg.inout(Float64Array);

function isFilled(i: number, j: number): boolean {
  return Math.abs(i - j) <= 1 || (i % 2 === 0 && j % 2 === 0 && Math.min(i, j) % 3 === 0);
}

/** The diagonal dominates, so no pivot is small. */
function entry(row: number, col: number, rows: number): number {
  return noise(row, col) - 0.5 + (row === col ? rows : 0);
}

const fillBlocks = defineKernel({
  module,
  name: 'fillBlocks',
  args: { n: number, rows: number, places: arg.value<number[][]>(), blocks: arg.out([Float64Array]) },
  run({ n, rows, places, blocks }) {
    for (const [b, block] of blocks.entries()) {
      const [i, j] = places[b];
      for (let at = 0; at < n * n; at++) block[at] = entry(i * n + Math.floor(at / n), j * n + (at % n), rows);
    }
  },
  cost: ({ n, blocks }) => ({ flops: n * n * blocks.length }),
});

const factorBlock = defineKernel({
  module,
  name: 'factorBlock',
  native: true,
  args: { n: number, c: updated },
  run({ n, c }) {
    for (let k = 0; k < n; k++) {
      for (let i = k + 1; i < n; i++) {
        const factor = c[i * n + k] / c[k * n + k];
        c[i * n + k] = factor;
        for (let j = k + 1; j < n; j++) c[i * n + j] -= factor * c[k * n + j];
      }
    }
  },
  cost: ({ n }) => ({ flops: (2 * n ** 3) / 3 }),
});

/** c = L⁻¹ c */
const solveRow = defineKernel({
  module,
  name: 'solveRow',
  native: true,
  args: { n: number, lu: read, c: updated },
  run({ n, lu, c }) {
    for (let i = 1; i < n; i++) {
      for (let k = 0; k < i; k++) {
        const factor = lu[i * n + k];
        for (let j = 0; j < n; j++) c[i * n + j] -= factor * c[k * n + j];
      }
    }
  },
  cost: ({ n }) => ({ flops: n ** 3 }),
});

/** c = c U⁻¹ */
const solveColumn = defineKernel({
  module,
  name: 'solveColumn',
  native: true,
  args: { n: number, lu: read, c: updated },
  run({ n, lu, c }) {
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < n; k++) {
        const factor = c[i * n + k] / lu[k * n + k];
        c[i * n + k] = factor;
        for (let j = k + 1; j < n; j++) c[i * n + j] -= factor * lu[k * n + j];
      }
    }
  },
  cost: ({ n }) => ({ flops: n ** 3 }),
});

/** c -= l u */
const updateBlock = defineKernel({
  module,
  name: 'updateBlock',
  native: true,
  args: { n: number, l: read, u: read, c: updated },
  run({ n, l, u, c }) {
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < n; k++) {
        const factor = l[i * n + k];
        for (let j = 0; j < n; j++) c[i * n + j] -= factor * u[k * n + j];
      }
    }
  },
  cost: ({ n }) => ({ flops: 2 * n ** 3 }),
});

/** How far L (U x) is from A x for one vector x, relative to the largest element of A x. */
function residual(a: TiledMatrix<Float64Array>): number {
  const { rows, tileSize: n } = a;
  const { data } = a.array;
  const times = (element: (row: number, col: number) => number, x: Float64Array): Float64Array =>
    x.map((_, row) => x.reduce((sum, value, col) => sum + element(row, col) * value, 0));
  const x = Float64Array.from({ length: rows }, (_, row) => noise(row, rows));
  const expected = times(
    (row, col) => (isFilled(Math.floor(row / n), Math.floor(col / n)) ? entry(row, col, rows) : 0),
    x,
  );
  const ux = times((row, col) => (col >= row ? data[a.index(row, col)] : 0), x);
  const lux = times((row, col) => (col < row ? data[a.index(row, col)] : Number(col === row)), ux);
  const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(lux.map((value, row) => value - expected[row])) / largest(expected);
}

export default defineWorkload({
  name: 'sparse-lu',
  description: 'LU factorisation of a block-sparse matrix that fills in, checked by its residual',
  parameters: {
    blocks: integer(20, 'Blocks along a side of the matrix', { max: 2048 }),
    tile: integer(16, 'Rows of a block'),
  },
  demand: ({ blocks, tile }) => ({ bytes: 8 * (blocks * tile) ** 2, tasks: blocks ** 3 / 20 + blocks ** 2 }),
  overlaps: true,
  prepare(rt, { blocks, tile: n, init }) {
    const rows = blocks * n;
    const a = rt.tiled(Float64Array, rows, rows, { tile: n, name: 'a' });
    const all = Array.from({ length: blocks }, (_, i) => i);
    const filled = all.map((i) => all.map((j) => isFilled(i, j)));
    const given = all.flatMap((i) => all.filter((j) => filled[i][j]).map((j) => [i, j]));
    for (const places of init === 'serial' ? [given] : given.map((place) => [place])) {
      rt.spawn(fillBlocks, { n, rows, places, blocks: places.map(([i, j]) => a.tile(i, j)) });
    }
    return {
      compute() {
        for (const k of all) {
          const lu = a.tile(k, k);
          const [right, below] = [all.filter((j) => j > k && filled[k][j]), all.filter((i) => i > k && filled[i][k])];
          rt.spawn(factorBlock, { n, c: lu });
          for (const j of right) rt.spawn(solveRow, { n, lu, c: a.tile(k, j) });
          for (const i of below) rt.spawn(solveColumn, { n, lu, c: a.tile(i, k) });
          for (const i of below) {
            for (const j of right) {
              filled[i][j] = true;
              rt.spawn(updateBlock, { n, l: a.tile(i, k), u: a.tile(k, j), c: a.tile(i, j) });
            }
          }
        }
      },
      result: () => ({ residual: residual(a), digest: digest(a.array.data) }),
    };
  },
});
