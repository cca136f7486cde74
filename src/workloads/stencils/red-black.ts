/**
 * Each colour of the chessboard has an array of its own, with cell (row, column) at column / 2 of its row. A sweep then
 * writes one array and reads the other, and neighbouring blocks do not wait for each other.
 */
import { arg, defineKernel } from '../../index.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from '../common/workload.js';
import { initialHeat, iterations, n, summarise } from './plate.js';

const number = arg.value<number>();

const fillColours = defineKernel({
  module: import.meta.url,
  name: 'fillColours',
  native: true,
  args: { n: number, first: number, red: arg.out(Float64Array), black: arg.out(Float64Array) },
  run({ n, first, red, black }) {
    for (let row = first, at = 0; at < red.length; row++) {
      for (let column = 0; column < n; column += 2, at++) {
        const even = initialHeat(row, column);
        const odd = column + 1 < n ? initialHeat(row, column + 1) : 0;
        red[at] = row % 2 === 0 ? even : odd;
        black[at] = row % 2 === 0 ? odd : even;
      }
    }
  },
  cost: ({ red }) => ({ flops: 2 * red.length }),
});

/** `other` holds the same rows of the other colour, and a halo row on each side that has one. */
const relaxColour = defineKernel({
  module: import.meta.url,
  name: 'relaxColour',
  native: true,
  args: { n: number, first: number, colour: number, other: arg.in(Float64Array), own: arg.inout(Float64Array) },
  run({ n, first, colour, other, own }) {
    const half = Math.ceil(n / 2);
    const halo = first > 0 ? half : 0;
    for (let row = first, start = 0; start < own.length; row++, start += half) {
      if (row === 0 || row === n - 1) continue;
      const parity = (row + colour) % 2;
      for (let j = 1 - parity; 2 * j + parity < n - 1; j++) {
        const at = start + halo + j;
        own[start + j] = 0.25 * (other[at - half] + other[at + half] + other[at + parity - 1] + other[at + parity]);
      }
    }
  },
  cost: ({ own }) => ({ flops: 4 * own.length }),
});

export default defineWorkload({
  name: 'red-black',
  description: 'Four-point red-black stencil on blocks of rows',
  parameters: { n, iterations, block: integer(32, 'Rows of a task') },
  demand: ({ n, iterations, block }) => ({
    bytes: 8 * n * (n + 1),
    tasks: (2 * iterations + 1) * Math.ceil(n / block),
  }),
  prepare(rt, { n, iterations, block, init }) {
    const half = Math.ceil(n / 2);
    const colours = ['red', 'black'].map((name) => rt.array(Float64Array, n * half, { name }));
    for (const [first, last] of initialBlocks(init, n, block)) {
      const [red, black] = colours.map((array) => array.range(first * half, last * half));
      rt.spawn(fillColours, { n, first, red, black });
    }
    return {
      compute() {
        for (let sweep = 0; sweep < 2 * iterations; sweep++) {
          const colour = sweep % 2;
          for (const [first, last] of blocks(n, block)) {
            const other = colours[1 - colour].range(Math.max(first - 1, 0) * half, Math.min(last + 1, n) * half);
            rt.spawn(relaxColour, { n, first, colour, other, own: colours[colour].range(first * half, last * half) });
          }
        }
      },
      work: { bytes: 16 * n * n * iterations },
      result: () => summarise(n * n, colours[0].data, colours[1].data),
    };
  },
});
