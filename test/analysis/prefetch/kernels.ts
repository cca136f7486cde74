import { arg, defineKernel } from '../../../src/index.js';

const kernel = (name, args, run, cost?): any => defineKernel({ module: import.meta.url, name, args, run, cost });
const F = Float64Array;

/** Loads `count` elements, `step` apart from `from` on, with `flops` for each. */
export const walk = kernel(
  'walk',
  { x: arg.in(F), from: arg.value(), step: arg.value(), count: arg.value(), flops: arg.value() },
  ({ x, from, step, count }) => {
    for (let i = 0; i < count; i++) void x[from + i * step]; // walk
  },
  ({ count, flops }) => ({ flops: count * flops }),
);

/** The thesis's second example, whose trace ends one column early. */
export const w2 = kernel(
  'w2',
  { a: arg.inout(F), b: arg.in(F), n: arg.value(), rows: arg.value() },
  ({ a, b, n, rows }) => {
    for (let i = 0; i < rows; i++) for (let j = 0; j < 999; j++) a[i * n + j] = a[i * n + j] * b[j * n + i]; // w2
  },
  ({ rows }) => ({ flops: rows * 999 }),
);

/** Records of four lines, visited in a scattered order. The last line of each is read a while after the first. */
export const records = kernel(
  'records',
  { x: arg.in(F), count: arg.value() },
  ({ x, count }) => {
    for (let i = 0; i < count; i++) {
      const record = 32 * (((i * (i + 1)) / 2) % count);
      void x[record]; // head
      void x[record + 24]; // tail
    }
  },
  ({ count }) => ({ flops: count * 200 }),
);

export const increment = kernel('increment', { x: arg.inout(F) }, ({ x }) => {
  for (let i = 0; i < x.length; i++) x[i] += 1; // increment
});
