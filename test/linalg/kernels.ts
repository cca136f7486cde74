import { arg, defineKernel } from '../../src/index.js';
import { onViews } from '../../src/linalg/index.js';

export const squareInPlace = defineKernel({
  module: import.meta.url,
  name: 'squareInPlace',
  args: { n: arg.value<number>(), c: arg.inout(Float64Array) },
  run: ({ n, c }) => onViews.gemm({ m: n, n, k: n, alpha: 1, beta: 2, transposes: 'NN', a: c, b: c, c }),
});
