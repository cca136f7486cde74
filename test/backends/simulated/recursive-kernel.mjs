import { arg, defineKernel } from '../../../src/index.js';

const walk = (next, at) => (at < next.length ? 1 + walk(next, at + 1 + next[at]) : 0);

export const deep = defineKernel({
  module: import.meta.url,
  name: 'deep',
  args: { next: arg.in(Uint8Array), out: arg.out(Float64Array) },
  run({ next, out }) {
    out[0] = walk(next, 0);
  },
});
