/** Symmetric matrix inversion in three tiled stages, which overlap: A = L Lᵀ, then L⁻¹, then L⁻ᵀ L⁻¹. */
import type { Runtime } from '../../index.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';
import { demand, factor, parameters } from './cholesky.js';
import { lauum, PRODUCTS, type Product, syrk, trmm, trtri } from './kernels.js';
import { checkedResidual, probe, SymmetricMatrix } from './symmetric-matrix.js';

function invertFactor(rt: Runtime, a: SymmetricMatrix, product: Product): void {
  const gemm = PRODUCTS[product];
  const { tile: n, tileRows } = a;
  for (let k = 0; k < tileRows; k++) {
    const l = a.at(k, k);
    rt.spawn(trtri, { n, c: l });
    for (let i = k + 1; i < tileRows; i++) rt.spawn(trmm, { n, sign: -1, side: 'right', l, c: a.at(i, k) });
    for (let j = 0; j < k; j++) {
      for (let i = k + 1; i < tileRows; i++) {
        rt.spawn(gemm, { n, sign: 1, transposes: 'NN', a: a.at(i, k), b: a.at(k, j), c: a.at(i, j) });
      }
    }
    for (let j = 0; j < k; j++) rt.spawn(trmm, { n, sign: 1, side: 'left', l, c: a.at(k, j) });
  }
}

function multiplyInverses(rt: Runtime, a: SymmetricMatrix, product: Product): void {
  const gemm = PRODUCTS[product];
  const { tile: n, tileRows } = a;
  for (let k = 0; k < tileRows; k++) {
    for (let j = 0; j < k; j++) {
      rt.spawn(syrk, { n, sign: 1, transposed: true, a: a.at(k, j), c: a.at(j, j) });
      for (let i = j + 1; i < k; i++) {
        rt.spawn(gemm, { n, sign: 1, transposes: 'TN', a: a.at(k, i), b: a.at(k, j), c: a.at(i, j) });
      }
    }
    for (let j = 0; j < k; j++) rt.spawn(trmm, { n, sign: 1, side: 'leftTransposed', l: a.at(k, k), c: a.at(k, j) });
    rt.spawn(lauum, { n, c: a.at(k, k) });
  }
}

export default defineWorkload({
  name: 'smi',
  description: 'Tiled inversion of a symmetric positive definite matrix, checked by its residual',
  parameters: { ...parameters, n: integer(256, 'Rows of the matrix') },
  demand(values) {
    const { bytes, tasks } = demand(values);
    return { bytes, tasks: 3 * tasks };
  },
  prepare(rt, { n, tile, product: kind, init }) {
    const a = new SymmetricMatrix(rt, n, tile, init);
    return {
      compute() {
        factor(rt, a, kind);
        invertFactor(rt, a, kind);
        multiplyInverses(rt, a, kind);
      },
      work: { flops: n ** 3 },
      result() {
        const { x, product } = probe(n);
        const above = a.times(product, true, 'without');
        const recovered = a.times(product, false).map((value, i) => value + above[i]);
        return { residual: checkedResidual(recovered, x), digest: digest(a.array.data) };
      },
    };
  },
});
