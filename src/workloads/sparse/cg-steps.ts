/** The steps of conjugate gradients that do not involve the matrix. */
import { arg, defineKernel } from '../../index.js';

const module = import.meta.url;
const read = arg.in(Float64Array);
const updated = arg.inout(Float64Array);
const sum = arg.reduction(Float64Array, 'sum');

export const squaredNorm = defineKernel({
  module,
  name: 'squaredNorm',
  native: true,
  args: { r: read, rr: sum },
  run({ r, rr }) {
    let total = 0;
    for (let i = 0; i < r.length; i++) {
      const value = r[i];
      total += value * value;
    }
    rr[0] += total;
  },
  cost: ({ r }) => ({ flops: 2 * r.length }),
});

/** Once the residual is exactly zero, further steps change nothing. */
function ratio(top: number, bottom: number): number {
  return bottom === 0 ? 0 : top / bottom;
}

export const advance = defineKernel({
  module,
  name: 'advance',
  native: true,
  args: { rr: read, pq: read, p: read, q: read, x: updated, r: updated, nextRr: sum },
  run({ rr, pq, p, q, x, r, nextRr }) {
    const alpha = ratio(rr[0], pq[0]);
    let total = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += alpha * p[i];
      const value = r[i] - alpha * q[i];
      r[i] = value;
      total += value * value;
    }
    nextRr[0] += total;
  },
  cost: ({ x }) => ({ flops: 6 * x.length }),
});

export const turn = defineKernel({
  module,
  name: 'turn',
  native: true,
  args: { rr: read, nextRr: read, r: read, p: updated },
  run({ rr, nextRr, r, p }) {
    const beta = ratio(nextRr[0], rr[0]);
    for (let i = 0; i < p.length; i++) p[i] = r[i] + beta * p[i];
  },
  cost: ({ p }) => ({ flops: 2 * p.length }),
});
