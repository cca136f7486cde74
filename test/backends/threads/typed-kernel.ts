import { arg, defineKernel } from '../../../src/index.js';

export const double = defineKernel({
  module: import.meta.url,
  name: 'double',
  args: { x: arg.inout(Float64Array) },
  run({ x }) {
    x[0] *= 2;
  },
});
