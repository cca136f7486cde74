import { arg, defineKernel, type Region } from '../../index.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from '../common/workload.js';
import { hint, placement } from './placement.js';

const written = arg.out(Float64Array);

const fillVectors = defineKernel({
  module: import.meta.url,
  name: 'fillVectors',
  native: true,
  args: { first: arg.value<number>(), a: written, b: written, c: written },
  run({ first, a, b, c }) {
    for (let i = 0; i < a.length; i++) {
      a[i] = 0;
      b[i] = first + i;
      c[i] = 0.5 * (first + i);
    }
  },
  cost: ({ a }) => ({ flops: a.length }),
});

const triad = defineKernel({
  module: import.meta.url,
  name: 'triad',
  native: true,
  args: { scale: arg.value<number>(), a: written, b: arg.in(Float64Array), c: arg.in(Float64Array) },
  run({ scale, a, b, c }) {
    for (let i = 0; i < a.length; i++) a[i] = b[i] + scale * c[i];
  },
  cost: ({ a }) => ({ flops: 2 * a.length }),
});

export default defineWorkload({
  name: 'stream',
  description: 'The STREAM triad, a = b + s c, which measures memory bandwidth',
  parameters: {
    n: integer(2 ** 18, 'Elements of each of the three vectors'),
    iterations: integer(4, 'Passes over the vectors'),
    block: integer(2 ** 16, 'Elements of a task'),
    ...placement,
  },
  demand: ({ n, iterations, block }) => ({ bytes: 24 * n, tasks: (iterations + 1) * Math.ceil(n / block) }),
  prepare(rt, { n, iterations, block, home, node, init }) {
    const [atHome, atNode] = [hint(rt, 'home', home), hint(rt, 'node', node)];
    const [a, b, c] = ['a', 'b', 'c'].map((name) => rt.array(Float64Array, n, { name }));
    const slices = (first: number, last: number): Record<'a' | 'b' | 'c', Region<Float64Array>> => ({
      a: a.range(first, last),
      b: b.range(first, last),
      c: c.range(first, last),
    });
    for (const [first, last] of initialBlocks(init, n, block)) {
      rt.spawn(fillVectors, { first, ...slices(first, last) }, atHome);
    }
    return {
      compute() {
        for (let scale = 1; scale <= iterations; scale++) {
          for (const [first, last] of blocks(n, block)) rt.spawn(triad, { scale, ...slices(first, last) }, atNode);
        }
      },
      work: { bytes: 24 * n * iterations },
      result: () => ({ last: a.data[n - 1], digest: digest(a.data) }),
    };
  },
});
