// A user's program for the installed package: overlapping regions, a helper in another file, inexact arithmetic.
import { arg, defineKernel, type Runtime } from 'homenode';
import { average } from './my-helper.js';

export const smooth = defineKernel({
  module: import.meta.url,
  name: 'smooth',
  args: { from: arg.in(Float64Array), to: arg.out(Float64Array) },
  run({ from, to }) {
    for (let i = 0; i < to.length; i++) to[i] = Math.sin(average(from, i));
  },
});

export default async function program(rt: Runtime): Promise<{ checksum: number }> {
  const [n, block] = [10_000, 500];
  let [from, to] = ['a', 'b'].map((name) => rt.array(Float64Array, n + 2, { name }));
  for (let i = 0; i < n + 2; i++) from.data[i] = i % 7;
  for (let step = 0; step < 6; step++) {
    for (let i = 0; i < n; i += block) {
      rt.spawn(smooth, { from: from.range(i, i + block + 2), to: to.range(i + 1, i + block + 1) });
    }
    [from, to] = [to, from];
  }
  await rt.taskwait();
  return { checksum: from.data.reduce((sum, value, i) => sum + value * i, 0) };
}
