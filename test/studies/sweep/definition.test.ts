import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readGrid } from '../../../src/studies/sweep/definition.js';
import { isUsageError } from '../../../src/support/errors.js';
import { damaged, resultOrRefusal } from '../../damage.js';
import { scratchFile } from '../../scratch.js';

const gridOf = (text) => readGrid(scratchFile('grid.yaml', text));

test('the stored sample opens, with the last key changing fastest', async () => {
  const { program, fixed, points } = await readGrid(fileURLToPath(new URL('./samples/grid.yaml', import.meta.url)));
  expect({ program, fixed }).toMatchObject({ program: 'jacobi', fixed: { backend: 'sim', params: { n: 64 } } });
  expect(points.map(Object.values)).toEqual([
    ['full', 1],
    ['full', 8],
    ['raccd', 1],
    ['raccd', 8],
  ]);
});

test('nested keys read as dotted ones, and exclude drops the points that match a whole rule', async () => {
  const { points } = await gridOf(
    'program: p\nset:\ngrid:\n  params: { n: [1, 2] }\n  l1: { ways: [2, 4] }\nexclude: [{ params.n: 2, l1.ways: 4 }]',
  );
  expect(points).toEqual([
    { 'params.n': 1, 'l1.ways': 2 },
    { 'params.n': 1, 'l1.ways': 4 },
    { 'params.n': 2, 'l1.ways': 2 },
  ]);
});

const hundred = JSON.stringify([...Array(100).keys()]);

test.each([
  ['version: 2\nnovelty: 1', /:2: .*version 1, not 2; upgrade homenode/],
  ['gird: {}', /:2: .*did you mean "grid"/],
  ['grid:\n  regime: [dft]\n  l1.sise: [1]', /:4: .*did you mean "l1.size"/],
  ['grid:\n  regime: dft, di', /:3: regime needs a list/],
  ['grid:\n  regime: []', /:3: regime needs a list/],
  ['grid:\n  workers:\n  - 1\n  - 1', /:5: workers has the value 1 twice/],
  ['params: { n: 1 }\ngrid: { params.n: [2] }', /:3: params.n is both in the grid and fixed/],
  ['set: [l1.size=1]\ngrid: { workers: [1] }', /:2: "set" must map/],
  ['grid: { workers: [1] }\nexclude: [{ workers: 2 }]', /:3: the grid has no workers of 2/],
  [`grid: { params: { a: ${hundred}, b: ${hundred}, c: ${hundred} } }`, /1000000 points, and the limit is 10000/],
])('fault %# is refused with its line', async (text, message) => {
  await expect(gridOf(`program: p\n${text}`)).rejects.toThrow(message);
});

test('any content gives a grid or a clear error', async () => {
  const keys = fc.constantFrom('grid', 'params', 'set', 'steal', 'exclude', 'inputs', 'version', 'program');
  await fc.assert(
    fc.asyncProperty(fc.dictionary(keys, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 }), async (odd) => {
      const definition = { program: 'p', grid: { 'steal.delay': [1], 'l1.ways': [2], 'params.n': [3] }, ...odd };
      expect(await readGrid(definition).then(({ points }) => points.length > 0, isUsageError)).toBe(true);
    }),
  );
});

test('names may be spelled as the papers spell them, and keys may stand under "set"', async () => {
  const { fixed, points } = await gridOf(
    'program: p\ncoherence: RaCCD\ngrid: { regime: [NAFT], set: { l1.ways: [2] } }',
  );
  expect([fixed.coherence, points]).toEqual(['raccd', [{ regime: 'naft', 'l1.ways': 2 }]]);
});

test('a file that was pasted from a page or a terminal is read, and a skipped line is noted', async () => {
  const text = 'version: "1"\nprogram: p\ngrid:\n  workers: [1, 2]\n'.replaceAll(' ', '\u00A0');
  const { points, notes } = await gridOf(`My sweep\n\`\`\`yaml\n${text}\`\`\`\n`);
  expect(points).toEqual([{ workers: 1 }, { workers: 2 }]);
  expect(notes).toEqual([expect.stringContaining('Skipped line 1')]);
});

test('a damaged file gives a grid or a clear error', async () => {
  const sample = readFileSync(new URL('./samples/grid.yaml', import.meta.url));
  await fc.assert(
    fc.asyncProperty(damaged(sample), async (bytes) => {
      const grid = await resultOrRefusal(() => gridOf(bytes));
      for (const point of grid?.points ?? []) expect(Object.keys(point)).toEqual(grid.keys);
    }),
    { numRuns: 200 },
  );
});
