import { arg, defineKernel } from 'homenode';
import { CELL, checkStamp, spin } from './patterns.js';

const common = { stamp: arg.value(), work: arg.value(), own: arg.out(Float64Array) };

export const alone = defineKernel({
  module: import.meta.url,
  name: 'alone',
  args: common,
  run({ stamp, work, own }) {
    own[1] = spin(work);
    own[0] = stamp;
  },
});

/** Reads a run of neighbouring cells, of which the first should hold the stamp `due`. */
export const afterRun = defineKernel({
  module: import.meta.url,
  name: 'afterRun',
  args: { ...common, due: arg.value(), cells: arg.in(Float64Array) },
  run({ stamp, work, own, due, cells }) {
    for (let i = 0; i * CELL < cells.length; i++) checkStamp(cells[i * CELL], due + i);
    own[1] = spin(work);
    own[0] = stamp;
  },
});

export const afterPair = defineKernel({
  module: import.meta.url,
  name: 'afterPair',
  args: {
    ...common,
    leftDue: arg.value(),
    left: arg.in(Float64Array),
    rightDue: arg.value(),
    right: arg.in(Float64Array),
  },
  run({ stamp, work, own, leftDue, left, rightDue, right }) {
    checkStamp(left[0], leftDue);
    checkStamp(right[0], rightDue);
    own[1] = spin(work);
    own[0] = stamp;
  },
});
