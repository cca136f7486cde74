/** The tile operations as kernels, under their BLAS and LAPACK names. `n` is the side of a tile. */
import { arg, defineKernel } from '../../index.js';
import {
  addProduct,
  addSquare,
  factorTile,
  invertTriangle,
  multiplyByTriangle,
  resultPasses,
  type Side,
  solveTriangle,
  type Transposes,
} from './tile-algebra.js';

const module = import.meta.url;
const n = arg.value<number>();
const sign = arg.value<1 | -1>();
const operand = arg.in(Float64Array);
const c = arg.inout(Float64Array);

export const potrf = defineKernel({
  module,
  name: 'potrf',
  args: { n, c },
  run: ({ n, c }) => factorTile(c, n),
  cost: ({ n }) => ({ flops: n ** 3 / 3, passes: { c: 2 } }),
});

export const trsm = defineKernel({
  module,
  name: 'trsm',
  args: { n, l: operand, c },
  run: ({ n, l, c }) => solveTriangle(c, l, n),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 2 } }),
});

export const syrk = defineKernel({
  module,
  name: 'syrk',
  args: { n, sign, transposed: arg.value<boolean>(), a: operand, c },
  run: ({ n, sign, transposed, a, c }) => addSquare(c, a, n, sign, transposed),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: resultPasses(n) / 2 } }),
});

export const gemm = defineKernel({
  module,
  name: 'gemm',
  args: { n, sign, transposes: arg.value<Transposes>(), a: operand, b: operand, c },
  run: ({ n, sign, transposes, a, b, c }) => addProduct(c, a, b, n, sign, transposes),
  cost: ({ n }) => ({ flops: 2 * n ** 3, passes: { c: resultPasses(n) } }),
});

export const trtri = defineKernel({
  module,
  name: 'trtri',
  args: { n, c },
  run: ({ n, c }) => invertTriangle(c, n),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 2 } }),
});

/** One pass to pack the tile, one to clear it, and the half of the product's passes that meet no zeros. */
const trianglePasses = (n: number): number => 2 + (resultPasses(n) + 1) / 2;

export const trmm = defineKernel({
  module,
  name: 'trmm',
  args: { n, sign, side: arg.value<Side>(), l: operand, c },
  run: ({ n, sign, side, l, c }) => multiplyByTriangle(c, l, n, sign, side),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: trianglePasses(n) } }),
});

export const lauum = defineKernel({
  module,
  name: 'lauum',
  args: { n, c },
  run: ({ n, c }) => multiplyByTriangle(c, c, n, 1, 'leftTransposed'),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 1 + trianglePasses(n) } }),
});
