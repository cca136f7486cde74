import type { Runtime } from '../../index.js';
import { digest } from '../common/digest.js';
import { choice, integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';
import { PRODUCTS, type Product, potrf, syrk, trsm } from './kernels.js';
import { checkedResidual, probe, SymmetricMatrix, tilesIn } from './symmetric-matrix.js';

export const parameters = {
  n: integer(640, 'Rows of the matrix'),
  tile: integer(128, 'Rows of a tile'),
  product: choice(['plain', 'packed'], 'Whether footprint fidelity counts the panels that a BLAS library packs'),
};

export function demand({ n, tile }: { n: number; tile: number }): { bytes: number; tasks: number } {
  const rows = Math.ceil(n / tile);
  return { bytes: 8 * tilesIn(rows) * Math.min(n, tile) ** 2, tasks: (tilesIn(rows) * (rows + 2)) / 3 };
}

/** Right-looking: each step factors a diagonal tile, solves its column and updates all that lies to the right. */
export function factor(rt: Runtime, a: SymmetricMatrix, product: Product = 'plain'): void {
  const gemm = PRODUCTS[product];
  const { tile: n, tileRows } = a;
  for (let k = 0; k < tileRows; k++) {
    rt.spawn(potrf, { n, c: a.at(k, k) });
    for (let i = k + 1; i < tileRows; i++) rt.spawn(trsm, { n, l: a.at(k, k), c: a.at(i, k) });
    for (let j = k + 1; j < tileRows; j++) {
      rt.spawn(syrk, { n, sign: -1, transposed: false, a: a.at(j, k), c: a.at(j, j) });
      for (let i = j + 1; i < tileRows; i++) {
        rt.spawn(gemm, { n, sign: -1, transposes: 'NT', a: a.at(i, k), b: a.at(j, k), c: a.at(i, j) });
      }
    }
  }
}

export default defineWorkload({
  name: 'cholesky',
  description: 'Tiled Cholesky factorisation, checked by its residual',
  parameters,
  demand,
  prepare(rt, { n, tile, product: kind, init }) {
    const a = new SymmetricMatrix(rt, n, tile, init);
    return {
      compute: () => factor(rt, a, kind),
      work: { flops: n ** 3 / 3 },
      result() {
        const { x, product } = probe(n);
        return { residual: checkedResidual(a.times(a.times(x, true), false), product), digest: digest(a.array.data) };
      },
    };
  },
});
