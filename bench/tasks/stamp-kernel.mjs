import { arg, defineKernel } from 'homenode';

export const stamp = defineKernel({
  module: import.meta.url,
  name: 'stamp',
  args: { x: arg.inout(Float64Array) },
  run({ x }) {
    x[0]++;
  },
});
