// Merge sort. The task that splits never touches the values, so they are weak: it can lay out the whole tree of tasks
// while they are still being written.
//   npx homenode run examples/merge-sort.ts --param n=1000000
import { arg, defineKernel, type Runtime, taskloop } from 'homenode';

const module = import.meta.url;
const LEAF = 4096;

const fill = defineKernel({
  module,
  name: 'fill',
  native: true,
  args: { first: arg.value<number>(), values: arg.out(Int32Array) },
  run({ first, values }) {
    for (let i = 0; i < values.length; i++) values[i] = Math.imul(first + i, 0x9e3779b1);
  },
});

const sortLeaf = defineKernel({
  module,
  name: 'sortLeaf',
  args: { values: arg.inout(Int32Array) },
  run({ values }) {
    values.sort();
  },
});

const merge = defineKernel({
  module,
  name: 'merge',
  native: true,
  args: { half: arg.value<number>(), values: arg.inout(Int32Array) },
  run({ half, values }, task) {
    const left = task.scratch(Int32Array, half);
    left.set(values.subarray(0, half));
    for (let i = 0, j = half, at = 0; i < half; at++) {
      values[at] = j < values.length && values[j] < left[i] ? values[j++] : left[i++];
    }
  },
});

const sort = defineKernel({
  module,
  name: 'sort',
  args: { values: arg.weak.inout(Int32Array) },
  run({ values }, task) {
    if (values.length <= LEAF) {
      task.spawn(sortLeaf, { values });
      return;
    }
    const half = values.length >> 1;
    task.spawn(sort, { values: values.subarray(0, half) });
    task.spawn(sort, { values: values.subarray(half) });
    task.spawn(merge, { half, values });
  },
});

const countDescents = defineKernel({
  module,
  name: 'countDescents',
  native: true,
  args: { values: arg.in(Int32Array) },
  run({ values }) {
    let descents = 0;
    for (let i = 1; i < values.length; i++) if (values[i] < values[i - 1]) descents++;
    return descents;
  },
});

export default async function program(
  rt: Runtime,
  { n = 200_000 },
): Promise<{ descentsBefore: number; descents: number }> {
  const values = rt.array(Int32Array, n, { name: 'values' });
  taskloop(rt, fill, { end: n, grain: LEAF }, (first, end) => ({ first, values: values.range(first, end) }));
  const before = rt.submit(countDescents, { values });
  rt.spawn(sort, { values });
  const after = rt.submit(countDescents, { values });
  return { descentsBefore: await before, descents: await after };
}
