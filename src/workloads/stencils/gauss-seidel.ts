import { arg, defineKernel, type Region } from '../../index.js';
import { BlockGrid } from '../common/block-grid.js';
import { integer } from '../common/parameters.js';
import { defineWorkload, initialBlocks } from '../common/workload.js';
import { initialHeat, iterations, n, summarise } from './plate.js';

/** Reading a column of a tile fetches this many cells of each row. */
const CELLS_PER_LINE = 8;

const number = arg.value<number>();
const halo = arg.in(Float64Array);

const fillTiles = defineKernel({
  module: import.meta.url,
  name: 'fillTiles',
  args: { n: number, block: number, first: number, last: number, cells: arg.out(Float64Array) },
  run({ n, block, first, last, cells }) {
    let at = 0;
    new BlockGrid(n, block).forEachCell(first, last, (row, column) => {
      cells[at++] = initialHeat(row, column);
    });
  },
  cost: ({ cells }) => ({ flops: cells.length }),
});

/** `above` and `below` are one row each, `left` and `right` whole tiles. Beyond an edge of the plate they are empty. */
const relaxTile = defineKernel({
  module: import.meta.url,
  name: 'relaxTile',
  native: true,
  args: {
    width: number,
    above: halo,
    below: halo,
    left: halo,
    right: halo,
    tile: arg.inout(Float64Array),
  },
  run({ width, above, below, left, right, tile }) {
    const height = tile.length / width;
    const leftWidth = left.length / height;
    const rightWidth = right.length / height;
    const rowEnd = below.length > 0 ? height : height - 1;
    const firstColumn = left.length > 0 ? 0 : 1;
    const columnEnd = right.length > 0 ? width : width - 1;
    for (let i = above.length > 0 ? 0 : 1; i < rowEnd; i++) {
      for (let j = firstColumn; j < columnEnd; j++) {
        const at = i * width + j;
        const north = i > 0 ? tile[at - width] : above[j];
        const south = i < height - 1 ? tile[at + width] : below[j];
        const west = j > 0 ? tile[at - 1] : left[(i + 1) * leftWidth - 1];
        const east = j < width - 1 ? tile[at + 1] : right[i * rightWidth];
        tile[at] = 0.25 * (north + south + west + east);
      }
    }
  },
  cost({ width, tile }) {
    const column = Math.min(1, CELLS_PER_LINE / width);
    return { flops: 4 * tile.length, passes: { left: column, right: column } };
  },
});

export default defineWorkload({
  name: 'gauss-seidel',
  description: 'Four-point Gauss-Seidel stencil in place, as a wavefront of tiles whose sweeps overlap',
  parameters: { n, iterations, block: integer(128, 'Cells along a side of a tile') },
  demand: ({ n, iterations, block }) => ({ bytes: 8 * n * n, tasks: (iterations + 1) * Math.ceil(n / block) ** 2 }),
  prepare(rt, { n, iterations, block, init }) {
    const grid = new BlockGrid(n, block);
    const { side } = grid;
    const plate = rt.array(Float64Array, n * n, { name: 'grid' });
    for (const [first, last] of initialBlocks(init, side * side, 1)) {
      rt.spawn(fillTiles, { n, block, first, last, cells: plate.range(grid.offset(first), grid.offset(last)) });
    }

    const none = plate.range(0, 0);
    const start = (i: number, j: number): number => grid.offset(i * side + j);
    const row = (i: number, j: number, r: number): Region<Float64Array> =>
      plate.range(start(i, j) + r * grid.extent(j), start(i, j) + (r + 1) * grid.extent(j));
    const tile = (i: number, j: number): Region<Float64Array> => plate.range(start(i, j), start(i, j + 1));

    return {
      compute() {
        for (let step = 0; step < iterations; step++) {
          for (let i = 0; i < side; i++) {
            for (let j = 0; j < side; j++) {
              rt.spawn(relaxTile, {
                width: grid.extent(j),
                above: i > 0 ? row(i - 1, j, block - 1) : none,
                below: i < side - 1 ? row(i + 1, j, 0) : none,
                left: j > 0 ? tile(i, j - 1) : none,
                right: j < side - 1 ? tile(i, j + 1) : none,
                tile: tile(i, j),
              });
            }
          }
        }
      },
      work: { bytes: 16 * n * n * iterations },
      result: () => summarise(n * n, plate.data),
    };
  },
});
