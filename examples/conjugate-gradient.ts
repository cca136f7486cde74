// Conjugate gradients for a tridiagonal system. One iteration is captured, and replayed ten at a time between the tests
// for convergence. A replay repeats the same values, so the numbers that change live in an array.
//   npx homenode run examples/conjugate-gradient.ts --param n=100000
import { arg, defineKernel, type Runtime, taskloop } from 'homenode';

const module = import.meta.url;
const [reads, updates, sums] = [arg.in(Float64Array), arg.inout(Float64Array), arg.reduction(Float64Array, 'sum')];
const DIAGONAL = 2.1;

// `p` has one more element than `q` on each side.
const multiply = defineKernel({
  module,
  name: 'multiply',
  native: true,
  args: { p: reads, q: arg.out(Float64Array), curvature: sums },
  run({ p, q, curvature }) {
    for (let i = 0; i < q.length; i++) {
      q[i] = DIAGONAL * p[i + 1] - p[i] - p[i + 2];
      curvature[0] += p[i + 1] * q[i];
    }
  },
});

const advance = defineKernel({
  module,
  name: 'advance',
  native: true,
  args: { norm: reads, curvature: reads, p: reads, q: reads, x: updates, r: updates, nextNorm: sums },
  run({ norm, curvature, p, q, x, r, nextNorm }) {
    const step = curvature[0] > 0 ? norm[0] / curvature[0] : 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += step * p[i];
      r[i] -= step * q[i];
      nextNorm[0] += r[i] * r[i];
    }
  },
});

const turn = defineKernel({
  module,
  name: 'turn',
  native: true,
  args: { norm: reads, nextNorm: reads, r: reads, p: updates },
  run({ norm, nextNorm, r, p }) {
    const share = norm[0] > 0 ? nextNorm[0] / norm[0] : 0;
    for (let i = 0; i < p.length; i++) p[i] = r[i] + share * p[i];
  },
});

const carryOver = defineKernel({
  module,
  name: 'carryOver',
  args: { scalars: updates },
  run({ scalars }) {
    scalars.set([scalars[1], 0, 0]);
  },
});

export default async function program(rt: Runtime, { n = 20_000 }): Promise<{ iterations: number; middle: number }> {
  const [x, q] = [rt.array(Float64Array, n, { name: 'x' }), rt.array(Float64Array, n, { name: 'q' })];
  const r = rt.array(Float64Array, new Float64Array(n).fill(1), { name: 'r' });
  const padded = rt.array(Float64Array, [0, ...r.data, 0], { name: 'p' });
  const p = padded.range(1, n + 1);
  const scalars = rt.array(Float64Array, [n, 0, 0], { name: 'scalars' });
  const [norm, nextNorm, curvature] = [0, 1, 2].map((i) => scalars.range(i, i + 1));

  const iteration = rt.capture(() => {
    const blocks = { end: n, grain: 2048 };
    taskloop(rt, multiply, blocks, (a, b) => ({ p: padded.range(a, b + 2), q: q.range(a, b), curvature }));
    taskloop(rt, advance, blocks, (a, b) => {
      return { norm, curvature, nextNorm, p: p.range(a, b), q: q.range(a, b), x: x.range(a, b), r: r.range(a, b) };
    });
    taskloop(rt, turn, blocks, (a, b) => ({ norm, nextNorm, r: r.range(a, b), p: p.range(a, b) }));
    rt.spawn(carryOver, { scalars });
  });
  let iterations = 0;
  for (; scalars.data[0] > 1e-20; iterations += 10) {
    iteration.replay(10);
    await rt.taskwait();
  }
  // Far from the ends, x is 1 / (DIAGONAL - 2).
  return { iterations, middle: x.data[n >> 1] };
}
