import { arg, defineKernel, type Region, type Runtime, type TaskArray } from '../../index.js';
import { noise } from '../common/data.js';
import { type Init, initialBlocks } from '../common/workload.js';

/** Far above rounding error, and far below the effect of one lost or misordered update. */
const LARGEST_RESIDUAL = 1e-11;

/** Symmetric and diagonally dominant, hence positive definite. Beyond n it goes on as the identity, to fill whole tiles. */
export function element(n: number, row: number, column: number): number {
  if (row >= n || column >= n) return row === column ? 1 : 0;
  return row === column ? n / 2 + 1 : noise(Math.max(row, column), Math.min(row, column)) - 0.5;
}

/** The tiles on or below the diagonal in the first `rows` tile rows. */
export function tilesIn(rows: number): number {
  return (rows * (rows + 1)) / 2;
}

const fillTiles = defineKernel({
  module: import.meta.url,
  name: 'fillTiles',
  native: true,
  args: { n: arg.value<number>(), tile: arg.value<number>(), first: arg.value<number>(), tiles: arg.out(Float64Array) },
  run({ n, tile, first, tiles }) {
    for (let index = first, i = 0, at = 0; at < tiles.length; index++) {
      while (tilesIn(i + 1) <= index) i++;
      const j = index - tilesIn(i);
      for (let row = i * tile; row < (i + 1) * tile; row++) {
        for (let column = j * tile; column < (j + 1) * tile; column++) tiles[at++] = element(n, row, column);
      }
    }
  },
  cost: ({ tiles }) => ({ flops: 2 * tiles.length }),
});

/** The lower triangle of the generated matrix, tile after tile. */
export class SymmetricMatrix {
  readonly tile: number;
  readonly tileRows: number;
  readonly array: TaskArray<Float64Array>;

  constructor(
    rt: Runtime,
    readonly n: number,
    tile: number,
    init: Init,
  ) {
    this.tile = Math.min(tile, n);
    this.tileRows = Math.ceil(n / this.tile);
    const area = this.tile ** 2;
    this.array = rt.array(Float64Array, tilesIn(this.tileRows) * area, { name: 'matrix' });
    for (const [first, last] of initialBlocks(init, tilesIn(this.tileRows), 1)) {
      rt.spawn(fillTiles, { n, tile: this.tile, first, tiles: this.array.range(first * area, last * area) });
    }
  }

  at(i: number, j: number): Region<Float64Array> {
    const start = (tilesIn(i) + j) * this.tile ** 2;
    return this.array.range(start, start + this.tile ** 2);
  }

  /** On the host: the stored triangle l times x, or lᵀ times x. */
  times(x: Float64Array, transposed: boolean, diagonal: 'with' | 'without' = 'with'): Float64Array {
    const { n, tile } = this;
    const data = this.array.data;
    const y = new Float64Array(n);
    for (let row = 0; row < n; row++) {
      const end = diagonal === 'with' ? row + 1 : row;
      for (let j = 0; j * tile < end; j++) {
        const at = ((tilesIn(Math.floor(row / tile)) + j) * tile + (row % tile) - j) * tile;
        for (let column = j * tile, stop = Math.min(end, column + tile); column < stop; column++) {
          if (transposed) y[column] += data[at + column] * x[row];
          else y[row] += data[at + column] * x[column];
        }
      }
    }
    return y;
  }
}

/** A vector x and the generated matrix times x: a check on one vector costs n², against the factorisation's n³. */
export function probe(n: number): { x: Float64Array; product: Float64Array } {
  const x = Float64Array.from({ length: n }, (_, i) => 0.5 + noise(-1, i));
  const product = new Float64Array(n);
  for (let row = 0; row < n; row++) {
    for (let column = 0; column <= row; column++) {
      const value = element(n, row, column);
      product[row] += value * x[column];
      if (column < row) product[column] += value * x[row];
    }
  }
  return { x, product };
}

/** ‖found − expected‖ / ‖expected‖. Throws if that is more than rounding explains. */
export function checkedResidual(found: Float64Array, expected: Float64Array): number {
  let error = 0;
  let norm = 0;
  for (let i = 0; i < expected.length; i++) {
    error += (found[i] - expected[i]) ** 2;
    norm += expected[i] ** 2;
  }
  const residual = Math.sqrt(error / norm);
  if (!(residual <= LARGEST_RESIDUAL)) throw new Error(`wrong result: the relative residual is ${residual}`);
  return residual;
}
