// Each tile becomes the mean of itself and its four neighbours, element by element. Seed 0 spawns them row by row.
import { arg, defineKernel } from 'homenode';

const module = import.meta.url;
const fill = defineKernel({
  module,
  name: 'fill',
  args: { to: arg.out(Float64Array) },
  run: ({ to }) => void to.fill(1),
});
const blend = defineKernel({
  module,
  name: 'blend',
  args: { from: arg.in([Float64Array]), to: arg.out(Float64Array) },
  run({ from, to }) {
    for (let i = 0; i < to.length; i++) to[i] = from.reduce((sum, tile) => sum + tile[i], 0) / from.length;
  },
  cost: ({ from, to }) => ({ flops: from.length * to.length }),
});

export default async function wholeTiles(rt, { tiles = 32, tile = 384, sweeps = 20, seed = 1, waits = false } = {}) {
  const grids = ['even', 'odd'].map((name) => rt.tiled(Float64Array, tiles * tile, tiles * tile, { tile, name }));
  const key = (turn) => (seed === 0 ? turn : Math.sin(seed * 7919 + turn * turn));
  const turns = Array.from({ length: tiles ** 2 }, (_, turn) => turn).sort((a, b) => key(a) - key(b));
  const places = turns.map((turn) => [Math.floor(turn / tiles), turn % tiles]);
  for (const grid of grids) for (const [i, j] of places) rt.spawn(fill, { to: grid.tile(i, j) });
  for (let sweep = 0; sweep < sweeps; sweep++) {
    if (waits) await rt.taskwait();
    const [from, to] = sweep % 2 === 0 ? grids : grids.toReversed();
    for (const [i, j] of places) {
      const around = [
        [i, j],
        [i - 1, j],
        [i + 1, j],
        [i, j - 1],
        [i, j + 1],
      ].filter((place) => place.every((at) => at >= 0 && at < tiles));
      rt.spawn(blend, { from: around.map((place) => from.tile(...place)), to: to.tile(i, j) });
    }
  }
  await rt.taskwait();
}
