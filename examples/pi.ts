// π by the midpoint rule. A reduction adds in spawn order, so every run gives the same bits.
//   npx homenode run examples/pi.ts
import { arg, defineKernel, type Runtime, taskloop } from 'homenode';

const integrate = defineKernel({
  module: import.meta.url,
  name: 'integrate',
  native: true,
  args: {
    n: arg.value<number>(),
    start: arg.value<number>(),
    end: arg.value<number>(),
    area: arg.reduction(Float64Array, 'sum'),
  },
  run({ n, start, end, area }) {
    let sum = 0;
    for (let i = start; i < end; i++) sum += 4 / (1 + ((i + 0.5) / n) ** 2);
    area[0] += sum / n;
  },
  // The simulator sees memory accesses by itself, and arithmetic only when told.
  cost: ({ start, end }) => ({ flops: 6 * (end - start) }),
});

export default async function program(rt: Runtime, { n = 10_000_000 }): Promise<number> {
  const area = rt.array(Float64Array, 1, { name: 'area' });
  taskloop(rt, integrate, { end: n, grain: 100_000 }, (start, end) => ({ n, start, end, area }));
  await rt.taskwait();
  return area.data[0];
}
