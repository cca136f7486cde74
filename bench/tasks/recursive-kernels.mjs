// Two programs of the Barcelona OpenMP Tasks Suite (Duran et al.). recursive.c has the same ones.
import { arg, defineKernel } from 'homenode';

const module = import.meta.url;
const [number, result] = [arg.value(), arg.out(Float64Array)];

const sum = defineKernel({
  module,
  name: 'sum',
  args: { terms: arg.in(Float64Array), result },
  run({ terms, result }) {
    let total = 0;
    for (let i = 0; i < terms.length; i++) total += terms[i];
    result[0] = total;
  },
});

const serialFib = (n) => (n < 2 ? n : serialFib(n - 1) + serialFib(n - 2));

export const fib = defineKernel({
  module,
  name: 'fib',
  args: { n: number, cutOff: number, result },
  run({ n, cutOff, result }, task) {
    if (n < cutOff) {
      result[0] = serialFib(n);
      return;
    }
    const terms = task.scratch(Float64Array, 2);
    task.spawn(fib, { n: n - 1, cutOff, result: terms.subarray(0, 1) });
    task.spawn(fib, { n: n - 2, cutOff, result: terms.subarray(1) });
    task.spawn(sum, { terms, result });
  },
});

/** The masks hold the columns of this row that earlier queens attack. */
function serialQueens(n, row, straight, left, right) {
  if (row === n) return 1;
  let count = 0;
  for (let bit = 1; bit < 1 << n; bit <<= 1) {
    if (!(bit & (straight | left | right)))
      count += serialQueens(n, row + 1, straight | bit, (left | bit) << 1, (right | bit) >> 1);
  }
  return count;
}

export const queens = defineKernel({
  module,
  name: 'queens',
  args: {
    n: number,
    cutOff: number,
    row: arg.optional(),
    straight: arg.optional(),
    left: arg.optional(),
    right: arg.optional(),
    result,
  },
  run({ n, cutOff, row = 0, straight = 0, left = 0, right = 0, result }, task) {
    if (row >= cutOff) {
      result[0] = serialQueens(n, row, straight, left, right);
      return;
    }
    const terms = task.scratch(Float64Array, n);
    for (let column = 0, bit = 1; column < n; column++, bit <<= 1) {
      if (bit & (straight | left | right)) continue;
      const masks = { straight: straight | bit, left: (left | bit) << 1, right: (right | bit) >> 1 };
      task.spawn(queens, { n, cutOff, row: row + 1, ...masks, result: terms.subarray(column, column + 1) });
    }
    task.spawn(sum, { terms, result });
  },
});
