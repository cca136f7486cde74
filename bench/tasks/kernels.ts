// A task works out its stamp from the one that its cell had two steps before, so that its values suit every round.
import { arg, defineKernel } from 'homenode';
import { CELL, checkStamp, spin, WIDTH } from './patterns.js';

const module = import.meta.url;
const number = arg.value<number>();
const common = { work: number, own: arg.inout(Float64Array) };

function finish(own: Float64Array, work: number): void {
  own[1] = spin(work);
  own[0] += 2 * WIDTH;
}

export const alone = defineKernel({ module, name: 'alone', args: common, run: ({ work, own }) => finish(own, work) });

/** Reads a run of neighbouring cells, the first of which lies `offset` columns from its own. */
export const afterRun = defineKernel({
  module,
  name: 'afterRun',
  args: { ...common, offset: number, cells: arg.in(Float64Array) },
  run({ work, own, offset, cells }) {
    for (let i = 0; i * CELL < cells.length; i++) checkStamp(cells[i * CELL], own[0] + WIDTH + offset + i);
    finish(own, work);
  },
});

/** Reads cells that are `gap` columns apart, each of which is a region of its own. */
export const afterEach = defineKernel({
  module,
  name: 'afterEach',
  args: { ...common, offset: number, gap: number, cells: arg.in([Float64Array]) },
  run({ work, own, offset, gap, cells }) {
    for (let i = 0; i < cells.length; i++) checkStamp(cells[i][0], own[0] + WIDTH + offset + i * gap);
    finish(own, work);
  },
});
