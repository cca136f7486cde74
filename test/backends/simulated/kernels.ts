import { arg, defineKernel } from '../../../src/index.js';

const module = import.meta.url;
const number = arg.value<number>();

export const fill = defineKernel({
  module,
  name: 'fill',
  args: { value: number, y: arg.out(Float64Array) },
  run({ value, y }) {
    y.fill(value);
  },
});

export const add = defineKernel({
  module,
  name: 'add',
  args: { x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  run({ x, y }) {
    for (let i = 0; i < y.length; i++) y[i] += x[i];
  },
});

/** Does nothing but cost what it is told to. */
export const costly = defineKernel({
  module,
  name: 'costly',
  args: { cost: arg.value<any>(), x: arg.in(Float64Array) },
  run() {},
  cost: ({ cost }) => cost,
});

export const strides = defineKernel({
  module,
  name: 'strides',
  args: { steps: arg.value<number[]>(), x: arg.in(Int16Array), y: arg.inout(Int16Array) },
  run({ steps: [first, second, third], x, y }) {
    const last = y.length - 1;
    for (let i = 0; i < 300; i++) y[last - third * i] += x[first * i] + x[second * i + 700];
  },
  cost: ({ steps }) => ({ flops: 137 * steps[0] }),
});

export const increment = defineKernel({
  module,
  name: 'increment',
  args: { times: number, y: arg.inout(Float64Array) },
  run({ times, y }) {
    for (let i = 0; i < times; i++) y[0]++;
  },
});

function count({ counter }) {
  for (let i = 0; i < 4000; i++) Atomics.add(counter, 0, 1);
}

export const counting = {
  concurrent: defineKernel({ module, name: 'concurrent', args: { counter: arg.concurrent(Int32Array) }, run: count }),
  untracked: defineKernel({ module, name: 'untracked', args: { counter: arg.untracked(Int32Array) }, run: count }),
};

export const sum = defineKernel({
  module,
  name: 'sum',
  args: { x: arg.in(Float64Array), total: arg.reduction(Float64Array, 'sum') },
  run({ x, total }) {
    for (let i = 0; i < x.length; i++) total[i % total.length] += x[i];
  },
});

export const halves = defineKernel({
  module,
  name: 'halves',
  args: { x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  run({ x, y }, task) {
    const half = y.length / 2;
    y[0] += 1;
    task.spawn(add, { x: x.subarray(0, half), y: y.subarray(0, half) });
    task.spawn(add, { x: x.subarray(half), y: y.subarray(half) });
  },
});

export const misbehave = defineKernel({
  module,
  name: 'misbehave',
  args: { how: arg.value<string>(), flag: arg.untracked(Int32Array) },
  run({ how, flag }) {
    if (how === 'exit') process.exit(3);
    if (how === 'sleep') Atomics.wait(flag, 0, 0);
    if (how === 'throw') throw new RangeError('no good');
    if (how === 'buffer') structuredClone(flag.buffer);
  },
});
