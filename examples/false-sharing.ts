// Eight tasks count into neighbouring elements, which share a cache line. The profile names the line and the array;
// with a line for each counter, the finding goes away.
//   npx homenode run examples/false-sharing.ts --profile
//   npx homenode run examples/false-sharing.ts --profile --param spacing=16
import { arg, defineKernel, type Runtime } from 'homenode';

const TASKS = 8;

const countPositive = defineKernel({
  module: import.meta.url,
  name: 'countPositive',
  args: { values: arg.in(Int8Array), count: arg.inout(Int32Array) },
  run({ values, count }) {
    for (let i = 0; i < values.length; i++) {
      if (values[i] > 0) count[0]++;
    }
  },
});

export default async function program(rt: Runtime, { n = 1 << 16, spacing = 1 }): Promise<number> {
  const values = rt.array(Int8Array, n, { name: 'values' });
  const counts = rt.array(Int32Array, TASKS * spacing, { name: 'counts' });
  values.data.set(values.data.map((_, i) => 100 * Math.sin(i)));
  for (let task = 0; task < TASKS; task++) {
    rt.spawn(countPositive, {
      values: values.range(Math.floor((task * n) / TASKS), Math.floor(((task + 1) * n) / TASKS)),
      count: counts.range(task * spacing, task * spacing + 1),
    });
  }
  await rt.taskwait();
  return counts.data.reduce((sum, count) => sum + count);
}
