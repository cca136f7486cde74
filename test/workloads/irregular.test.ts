import { expect, test } from 'vitest';
import { noise } from '../../src/workloads/common/data.js';
import { onThreads, range, sum } from './harness.js';

const run = onThreads();

test.each(['scattered', 'rows'])('the tiled stencil equals the plain loops, spawned in %s order', async (order) => {
  const [tiles, tile, n] = [3, 4, 12];
  const stored = (i, j) =>
    (Math.floor(i / tile) * tiles + Math.floor(j / tile)) * tile ** 2 + (i % tile) * tile + (j % tile);
  let grid = range(n).map((i) => range(n).map((j) => noise(stored(i, j), 0)));
  for (const _ of range(5)) {
    const at = (i, j) => grid[i]?.[j] ?? 0;
    grid = range(n).map((i) => range(n).map((j) => (at(i - 1, j) + at(i + 1, j) + at(i, j - 1) + at(i, j + 1)) / 4));
  }
  const { result } = await run('stencil', { tiles, tile, iterations: 5, order });
  expect(result.mean).toBeCloseTo(sum(grid.flat()) / n ** 2, 14);
});

test.each([1, 2, 9])('the sparse factors of %i blocks multiply back to the matrix', async (blocks) => {
  expect((await run('sparse-lu', { blocks, tile: 6 })).result.residual).toBeLessThan(1e-14);
});

test('conjugate gradients solve the same system however the mesh is cut and numbered', async () => {
  const solutions = [];
  for (const cut of [
    { patches: 1, side: 6 },
    { patches: 2, side: 3 },
    { patches: 3, side: 2, seed: 4 },
  ]) {
    const { result, data } = await run('cg-mesh', { ...cut, iterations: 60 });
    expect(result.residual).toBeLessThan(1e-12);
    solutions.push(data.x.toSorted());
  }
  // Each column of a Laplacian adds up to 0, so with the identity added, x has the sum of the right-hand side.
  expect(sum([...solutions[0]])).toBeCloseTo(sum(range(216).map((id) => noise(id, 0) - 0.5)), 10);
  for (const solution of solutions) for (const i of range(216)) expect(solution[i]).toBeCloseTo(solutions[0][i], 10);
});
