import { arg, defineKernel } from '../../src/index.js';

const module = import.meta.url;
const x = arg.inout(Float64Array);

export const halve = defineKernel({
  module,
  name: 'halve',
  native: true,
  args: { x },
  run({ x }) {
    for (let i = 0; i < x.length; i++) x[i] /= 2;
  },
});

export const split = defineKernel({
  module,
  name: 'split',
  args: { x },
  run({ x }, task) {
    for (let i = 0; i < x.length; i++) x[i] += i;
    task.spawn(halve, { x });
  },
});

export const mixed = defineKernel({
  module,
  name: 'mixed',
  native: true,
  args: { x },
  run({ x }) {
    for (let round = 0; round < 2; round++) {
      for (let i = 0; i < x.length; i++) x[i] += 1;
      x[0] = Math.cos(0);
    }
    if (x.length === 0) throw new Error('empty');
  },
});

export const endless = defineKernel({
  module,
  name: 'endless',
  native: true,
  args: { x },
  run({ x }) {
    for (let i = 0; i < 1e300; i++) x[0] = i + 1;
  },
});
