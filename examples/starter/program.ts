import { arg, defineKernel, type Runtime } from 'homenode';

const BLOCK = 4096;

// A kernel says what it does with each argument: `out` is written, `in` is read, and a `reduction` is added to.
const fill = defineKernel({
  module: import.meta.url,
  name: 'fill',
  args: { first: arg.value<number>(), x: arg.out(Float64Array) },
  run({ first, x }) {
    for (let i = 0; i < x.length; i++) x[i] = first + i;
  },
});

const addSquares = defineKernel({
  module: import.meta.url,
  name: 'addSquares',
  args: { x: arg.in(Float64Array), total: arg.reduction(Float64Array, 'sum') },
  run({ x, total }) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += x[i] * x[i];
    total[0] += sum;
  },
});

/** Adds up the squares of 1 to n. */
export default async function program(rt: Runtime, { n = 200_000 }) {
  const numbers = rt.array(Float64Array, n, { name: 'numbers' });
  const total = rt.array(Float64Array, 1, { name: 'total' });
  const blocks = [];
  for (let start = 0; start < n; start += BLOCK) blocks.push(numbers.range(start, Math.min(start + BLOCK, n)));

  // There is no barrier between these loops. Each task of the second waits only for the task that fills its block.
  for (const [index, x] of blocks.entries()) rt.spawn(fill, { first: index * BLOCK + 1, x });
  for (const x of blocks) rt.spawn(addSquares, { x, total });
  await rt.taskwait();
  return total.data[0];
}
