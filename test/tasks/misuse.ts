// Checked by the compiler only. Each marked line must be a type error, and no other.
import { arg, asTypedArray, defineKernel, type Kernel, type ReadonlyView, type Runtime, taskloop } from 'homenode';

const first = (view: ReadonlyView<Float64Array>): number => view[0];
const clear = (view: Float64Array): unknown => view.fill(0);

const scale = defineKernel({
  module: import.meta.url,
  name: 'scale',
  args: { a: arg.value<number>(), x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  run({ a, x, y }) {
    y[0] = a * first(x) + first(y) + x.reduce((sum, value) => sum + value, 0);
    y.set(x);
    for (const value of x.subarray(1)) y[0] += value;
    // @ts-expect-error
    x[0] = 1;
    // @ts-expect-error
    x.fill(0);
    // @ts-expect-error
    x.subarray(1)[0] = 1;
    // @ts-expect-error
    clear(x);
  },
  cost: ({ a, x }) => ({ flops: a * x.length }),
});

const gather = defineKernel({
  module: import.meta.url,
  name: 'gather',
  args: { parts: arg.in([Float64Array]), y: arg.out(Float64Array), count: arg.reduction(BigInt64Array, 'sum') },
  run({ parts, y, count }, task) {
    count[0] += 1n;
    task.spawn(scale, { a: 1, x: parts[0], y: task.block(y, { row: 0, col: 0, rows: 1, cols: 1, stride: 1 }) });
    // @ts-expect-error
    parts[0][0] = 1;
    // @ts-expect-error
    count[0] = 1;
    // @ts-expect-error
    task.spawn(scale, { a: 1, x: y, y: parts[0] });
  },
});

export function program(rt: Runtime): void {
  const x = rt.array(Float64Array, 8);
  const count = rt.array(BigInt64Array, 1);
  rt.spawn(scale, { a: 2, x: x.range(0, 4), y: rt.tiled(Float64Array, 2, 2, { tile: 2 }).tile(0, 0) });
  rt.spawn(gather, { parts: [x, x.range(0, 1)], y: rt.adopt(x.data), count });
  rt.on('taskEnd', ({ status }) => status === 'skipped');
  // @ts-expect-error
  rt.spawn(scale, { a: 2, x });
  // @ts-expect-error
  rt.spawn(scale, { a: 2, x, y: x, z: x });
  // @ts-expect-error
  rt.spawn(scale, { a: '2', x, y: x });
  // @ts-expect-error
  rt.spawn(scale, { a: 2, x: rt.array(Float32Array, 8), y: x });
  // @ts-expect-error
  rt.spawn(scale, { a: 2, x: count.range(0, 1), y: x });
  // @ts-expect-error
  rt.spawn(scale, { a: 2, x: x.data, y: x });
  // @ts-expect-error
  rt.spawn(gather, { parts: x, y: x, count });
  // @ts-expect-error
  taskloop(rt, scale, { end: 8 }, (start, end) => ({ a: 2, x: x.range(start, end) }));
  // @ts-expect-error
  arg.reduction(Float64Array, 'mean');
  // @ts-expect-error
  rt.on('finished', () => {});
}

const count = defineKernel({
  module: import.meta.url,
  name: 'count',
  args: { x: arg.in(Float64Array), from: arg.optional<number>() },
  run: ({ x, from = 0 }) => ({ count: from + Math.max(...asTypedArray(x)), cleared: clear(asTypedArray(x)) }),
});

const delegate = defineKernel({
  module: import.meta.url,
  name: 'delegate',
  args: { x: arg.weak.in(Float64Array), y: arg.weak.inout(Float64Array) },
  run({ x, y }, task) {
    task.spawn(scale, { a: x.length, x: x.subarray(1), y });
    task.spawn(count, { x: task.scratch(Float64Array, 2) });
    // @ts-expect-error
    y[0] = x[0];
    // @ts-expect-error
    task.spawn(scale, { a: 1, x, y: x });
    // @ts-expect-error
    task.spawn(count, { x: task.scratch(Int32Array, 2) });
    return task.spawn(delegate, { x, y });
  },
});

export async function results(rt: Runtime): Promise<number> {
  const x = rt.array(Float64Array, [1, 2]);
  const stored: Kernel<typeof count.args> = count;
  rt.spawn(stored, { x: x.range(1).range(0), from: 1 });
  // @ts-expect-error
  rt.spawn(count, { x, from: '1' });
  // @ts-expect-error
  rt.spawn(count, { from: 1 });
  // @ts-expect-error
  rt.array(BigInt64Array, [1, 2]);
  // @ts-expect-error
  const text: string = (await rt.submit(count, { x })).count;
  return (await rt.submit(count, { x })).count + text.length;
}
