// y = a x + y, a task per block.   npx homenode run examples/axpy.ts --param n=100000
import { arg, defineKernel, type Runtime, taskloop } from 'homenode';

const axpy = defineKernel({
  module: import.meta.url,
  name: 'axpy',
  native: true,
  args: { a: arg.value<number>(), x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  run({ a, x, y }) {
    for (let i = 0; i < y.length; i++) y[i] += a * x[i];
  },
});

export default async function program(rt: Runtime, { n = 1 << 20 }: { n?: number }): Promise<number> {
  const x = rt.array(Float64Array, n, { name: 'x' });
  const y = rt.array(Float64Array, n, { name: 'y' });
  x.data.fill(1);
  taskloop(rt, axpy, { end: n, grain: 4096 }, (start, end) => ({
    a: 2,
    x: x.range(start, end),
    y: y.range(start, end),
  }));
  await rt.taskwait();
  return y.data[n - 1];
}
