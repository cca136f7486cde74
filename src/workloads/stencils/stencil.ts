/** Five-point averaging on a grid that is stored tile by tile, with zeros beyond its edges. */
import { arg, defineKernel, type Region, type TiledMatrix } from '../../index.js';
import { noise, shuffled } from '../common/data.js';
import { digest } from '../common/digest.js';
import { choice, integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';

/** Elements in a cache line. */
const LINE = 8;

const module = import.meta.url;
const number = arg.value<number>();
const neighbour = arg.in(Float64Array);

const fillTiles = defineKernel({
  module,
  name: 'fillTiles',
  native: true,
  args: { first: number, from: arg.out(Float64Array), to: arg.out(Float64Array) },
  run({ first, from, to }) {
    for (let i = 0; i < from.length; i++) {
      from[i] = noise(first + i, 0);
      to[i] = 0;
    }
  },
  cost: ({ from }) => ({ flops: from.length }),
});

/** A neighbour beyond the edge is an empty region. */
const average = defineKernel({
  module,
  name: 'average',
  native: true,
  args: {
    n: number,
    from: neighbour,
    up: neighbour,
    down: neighbour,
    left: neighbour,
    right: neighbour,
    to: arg.out(Float64Array),
  },
  run({ n, from, up, down, left, right, to }) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const at = i * n + j;
        const above = i > 0 ? from[at - n] : up.length > 0 ? up[(n - 1) * n + j] : 0;
        const below = i < n - 1 ? from[at + n] : down.length > 0 ? down[j] : 0;
        const before = j > 0 ? from[at - 1] : left.length > 0 ? left[at + n - 1] : 0;
        const after = j < n - 1 ? from[at + 1] : right.length > 0 ? right[at - n + 1] : 0;
        to[at] = 0.25 * (above + below + before + after);
      }
    }
  },
  cost({ n }) {
    // Of a neighbour it reads one row, or one line of each row.
    const [row, column] = [1 / n, Math.min(1, LINE / n)];
    return { flops: 4 * n * n, passes: { up: row, down: row, left: column, right: column } };
  },
});

export default defineWorkload({
  name: 'stencil',
  description: 'A five-point stencil on square tiles, which are spawned in a scattered order',
  parameters: {
    tiles: integer(12, 'Tiles along a side of the grid', { max: 4096 }),
    tile: integer(32, 'Rows of a tile'),
    iterations: integer(6, 'Sweeps over the grid', { min: 0 }),
    order: choice(['scattered', 'rows'], 'The order in which the tiles are spawned'),
    seed: integer(1, 'Picks the scattered order', { min: 0 }),
  },
  demand: ({ tiles, tile, iterations }) => ({ bytes: 16 * (tiles * tile) ** 2, tasks: (iterations + 1) * tiles ** 2 }),
  overlaps: true,
  prepare(rt, { tiles, tile, iterations, order, seed, init }) {
    const grids = ['even', 'odd'].map((name) => rt.tiled(Float64Array, tiles * tile, tiles * tile, { tile, name }));
    const turns = order === 'rows' ? Array.from({ length: tiles ** 2 }, (_, turn) => turn) : shuffled(tiles ** 2, seed);
    const places = turns.map((turn) => [Math.floor(turn / tiles), turn % tiles]);
    const at = (grid: TiledMatrix<Float64Array>, i: number, j: number): Region<Float64Array> =>
      i < 0 || j < 0 || i === tiles || j === tiles ? grid.array.range(0, 0) : grid.tile(i, j);
    const [even, odd] = grids;
    if (init === 'serial') rt.spawn(fillTiles, { first: 0, from: even.array, to: odd.array });
    for (const [i, j] of init === 'serial' ? [] : places) {
      rt.spawn(fillTiles, { first: (i * tiles + j) * tile ** 2, from: even.tile(i, j), to: odd.tile(i, j) });
    }
    return {
      compute() {
        for (let sweep = 0; sweep < iterations; sweep++) {
          const [from, to] = sweep % 2 === 0 ? [even, odd] : [odd, even];
          for (const [i, j] of places) {
            const around = {
              up: at(from, i - 1, j),
              down: at(from, i + 1, j),
              left: at(from, i, j - 1),
              right: at(from, i, j + 1),
            };
            rt.spawn(average, { n: tile, from: from.tile(i, j), ...around, to: to.tile(i, j) });
          }
        }
      },
      result() {
        const { data } = grids[iterations % 2].array;
        return { mean: data.reduce((sum, value) => sum + value, 0) / data.length, digest: digest(data) };
      },
    };
  },
});
