// A gather from an 8 MiB table. Three indices in sixteen fall anywhere, and the rest within its first 4 KiB. With the
// misses on the indices themselves, about one read in eight misses the first-level cache. gather.c is the same in C.
import { arg, defineKernel } from 'homenode';

const TABLE = 2 ** 20;
const HOT = 512;
const INDICES = 2 ** 22;
const TASKS = 64;

const fill = defineKernel({
  module: import.meta.url,
  name: 'fill',
  args: { table: arg.out(Float64Array), indices: arg.out(Int32Array) },
  run({ table, indices }) {
    for (let i = 0; i < table.length; i++) table[i] = i % 17;
    let state = 1;
    for (let i = 0; i < indices.length; i++) {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      indices[i] = (state >>> 8) & (state >>> 28 < 3 ? TABLE - 1 : HOT - 1);
    }
  },
});

const gather = defineKernel({
  module: import.meta.url,
  name: 'gather',
  args: { table: arg.in(Float64Array), indices: arg.in(Int32Array), total: arg.inout(Float64Array) },
  run({ table, indices, total }) {
    let sum = 0;
    for (let i = 0; i < indices.length; i++) sum += table[indices[i]];
    total[0] += sum;
  },
  cost: ({ indices }) => ({ flops: indices.length }),
});

export default async function (rt, { passes }) {
  const table = rt.array(Float64Array, TABLE, { name: 'table' });
  const indices = rt.array(Int32Array, INDICES, { name: 'indices' });
  const totals = rt.array(Float64Array, 8 * TASKS, { name: 'totals' });
  const share = INDICES / TASKS;
  rt.spawn(fill, { table, indices });
  for (let pass = 0; pass < passes; pass++) {
    for (let task = 0; task < TASKS; task++) {
      const total = totals.range(8 * task, 8 * task + 1);
      rt.spawn(gather, { table, indices: indices.range(task * share, (task + 1) * share), total });
    }
  }
  await rt.taskwait();
}
