import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { arg, defineKernel } from '../../../src/index.js';

const module = import.meta.url;

const add = defineKernel({
  module,
  name: 'add',
  args: { pair: arg.value(), out: arg.out(Float64Array) },
  run({ pair, out }) {
    out[0] = pair[0] + pair[1];
  },
});

/** Gives its views to functions that know nothing of the simulator. */
export const lend = defineKernel({
  module,
  name: 'lend',
  args: { x: arg.in(Float64Array), out: arg.out(Float64Array) },
  run({ x, out }, task) {
    const sum = Array.prototype.reduce.call(x, (total, value) => total + value);
    const [hash] = createHash('md5').update(x).digest();
    out.set([sum, Number(types.isTypedArray(x)), structuredClone({ x }).x[1], hash]);
    task.spawn(add, { pair: x.subarray(0, 2), out: out.subarray(4) });
  },
});

/** Writes zeros over zeros, which leaves no trace, and reads them. */
export const decode = defineKernel({
  module,
  name: 'decode',
  args: { out: arg.out(Uint8Array), wrong: arg.in(Uint8Array) },
  run({ out, wrong }) {
    new TextEncoder().encodeInto('\0a', out);
    new TextEncoder().encodeInto(String(out[0]), wrong);
  },
});

const scale = defineKernel({
  module,
  name: 'scale',
  args: { rows: arg.inout([Float64Array]), total: arg.reduction(Float64Array, 'sum') },
  run({ rows, total }) {
    for (const row of rows) for (let i = 0; i < row.length; i += 1 + (i % 3)) total[0] += row[i] += 1;
  },
  cost: ({ rows }) => ({ flops: 100 * rows[0].length }),
});

export const deal = defineKernel({
  module,
  name: 'deal',
  args: { x: arg.inout(Float64Array), total: arg.inout(Float64Array) },
  run({ x, total }, task) {
    x.fill(task.worker + 1);
    const block = task.block(x, { row: 0, col: 0, rows: 1, cols: 8, stride: 8 });
    task.spawn(scale, { rows: [block], total });
    task.spawn(scale, { rows: [x.subarray(8)], total });
    try {
      task.spawn(scale, { rows: [new Float64Array(1)], total });
    } catch (error) {
      x[0] = error.message.length;
    }
  },
});

export const endless = defineKernel({
  module,
  name: 'endless',
  args: { started: arg.out(Int32Array) },
  run({ started }) {
    started[0] = 1;
    for (;;);
  },
});

export const count = defineKernel({
  module,
  name: 'count',
  args: { ballast: arg.value(), x: arg.inout(Float64Array) },
  run({ x }) {
    x[0]++;
  },
});
