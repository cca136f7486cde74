// The thesis's example of a matrix walked by columns, on 1,000 × 1,000 doubles. Its trace ends one column early.
import { arg, defineKernel, type Runtime } from 'homenode';

const N = 1000;

export const multiply = defineKernel({
  module: import.meta.url,
  name: 'multiply',
  args: { a: arg.inout(Float64Array), b: arg.in(Float64Array) },
  cost: () => ({ flops: N * (N - 1) }),
  run({ a, b }) {
    for (let i = 0; i < N; i++) for (let j = 0; j < N - 1; j++) a[i * N + j] = a[i * N + j] * b[j * N + i];
  },
});

export default function w2(rt: Runtime): void {
  rt.spawn(multiply, { a: rt.array(Float64Array, N * N), b: rt.array(Float64Array, N * N) });
}
