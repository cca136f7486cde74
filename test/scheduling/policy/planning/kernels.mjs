import { arg, defineKernel } from 'homenode';

const module = import.meta.url;

export const fill = defineKernel({
  module,
  name: 'fill',
  args: { to: arg.out(Float64Array), value: arg.value() },
  run: ({ to, value }) => void to.fill(value),
});

export const add = defineKernel({
  module,
  name: 'add',
  args: { from: arg.in(Float64Array), to: arg.inout(Float64Array) },
  run({ from, to }) {
    for (let i = 0; i < to.length; i++) to[i] += from[i];
  },
});
