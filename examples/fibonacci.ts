// Recursive tasks: each call hands temporaries to two children, and a third adds them up when both have ended.
//   npx homenode run examples/fibonacci.ts --param n=35
import { arg, defineKernel, type Runtime } from 'homenode';

/** Below this, a task would cost more than the work in it. */
const CUT_OFF = 15;

const serial = (n: number): number => (n < 2 ? n : serial(n - 1) + serial(n - 2));

const sum = defineKernel({
  module: import.meta.url,
  name: 'sum',
  args: { terms: arg.in(Float64Array), result: arg.out(Float64Array) },
  run({ terms, result }) {
    result[0] = terms[0] + terms[1];
  },
});

const fibonacci = defineKernel({
  module: import.meta.url,
  name: 'fibonacci',
  args: { n: arg.value<number>(), result: arg.out(Float64Array) },
  run({ n, result }, task) {
    if (n < CUT_OFF) {
      result[0] = serial(n);
      return;
    }
    const terms = task.scratch(Float64Array, 2);
    task.spawn(fibonacci, { n: n - 1, result: terms.subarray(0, 1) });
    task.spawn(fibonacci, { n: n - 2, result: terms.subarray(1) });
    task.spawn(sum, { terms, result });
  },
});

export default async function program(rt: Runtime, { n = 30 }): Promise<number> {
  const result = rt.array(Float64Array, 1);
  await rt.submit(fibonacci, { n, result });
  return result.data[0];
}
