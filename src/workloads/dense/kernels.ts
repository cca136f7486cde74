/**
 * The tile operations on square tiles of side `n`, as the papers' programs declare them. Nothing is stored above the
 * diagonal of their matrix, so an operation may write there.
 */
import { arg, defineKernel, type KernelArgs } from '../../index.js';
import { onViews, type Side, type Transposes } from '../../linalg/index.js';
import { resultPasses } from '../../linalg/js-engine.js';
import { trianglePasses } from '../../linalg/kernels.js';

const module = import.meta.url;
const n = arg.value<number>();
const sign = arg.value<1 | -1>();
const operand = arg.in(Float64Array);
const c = arg.inout(Float64Array);
const overwriteUpper = true;

export const potrf = defineKernel({
  module,
  name: 'potrf',
  args: { n, c },
  run: ({ n, c }) => onViews.potrf({ n, c, overwriteUpper }),
  cost: ({ n }) => ({ flops: n ** 3 / 3, passes: { c: 2 } }),
});

export const trsm = defineKernel({
  module,
  name: 'trsm',
  args: { n, l: operand, c },
  run: ({ n, l, c }) => onViews.trsm({ m: n, n, side: 'rightTransposed', l, c }),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 2 } }),
});

export const syrk = defineKernel({
  module,
  name: 'syrk',
  args: { n, sign, transposed: arg.value<boolean>(), a: operand, c },
  run: ({ n, sign, transposed, a, c }) => onViews.syrk({ n, k: n, alpha: sign, transposed, a, c, overwriteUpper }),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: resultPasses(n) / 2 } }),
});

const productArgs = { n, sign, transposes: arg.value<Transposes>(), a: operand, b: operand, c };
const multiply = ({ n, sign, transposes, a, b, c }: KernelArgs<typeof productArgs>): void =>
  onViews.gemm({ m: n, n, k: n, alpha: sign, beta: 1, transposes, a, b, c });

export const gemm = defineKernel({
  module,
  name: 'gemm',
  args: productArgs,
  run: multiply,
  cost: ({ n }) => ({ flops: 2 * n ** 3, passes: { c: resultPasses(n) } }),
});

/** The terms of a panel in the BLAS libraries for Intel's Haswell. */
const PANEL_TERMS = 256;

/** The same product, for which footprint fidelity also counts the panels of `b` that a BLAS library packs. */
export const packedGemm = defineKernel({
  module,
  name: 'packedGemm',
  args: productArgs,
  run: multiply,
  cost: ({ n }) => {
    const terms = Math.min(n, PANEL_TERMS);
    return {
      flops: 2 * n ** 3,
      passes: { c: resultPasses(n) },
      workspace: { bytes: 8 * terms * n, passes: n / terms },
    };
  },
});

export const PRODUCTS = { plain: gemm, packed: packedGemm };
export type Product = keyof typeof PRODUCTS;

export const trtri = defineKernel({
  module,
  name: 'trtri',
  args: { n, c },
  run: ({ n, c }) => onViews.trtri({ n, c, overwriteUpper }),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 2 } }),
});

export const trmm = defineKernel({
  module,
  name: 'trmm',
  args: { n, sign, side: arg.value<Side>(), l: operand, c },
  run: ({ n, sign, side, l, c }) => onViews.trmm({ m: n, n, alpha: sign, side, l, c }),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: trianglePasses(n) } }),
});

export const lauum = defineKernel({
  module,
  name: 'lauum',
  args: { n, c },
  run: ({ n, c }) => onViews.lauum({ n, c, overwriteUpper }),
  cost: ({ n }) => ({ flops: n ** 3, passes: { c: 1 + trianglePasses(n) } }),
});
