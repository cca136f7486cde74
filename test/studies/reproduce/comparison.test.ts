import { expect, test } from 'vitest';
import { comparisonTable, errorOf } from '../../../src/studies/reproduce/common/comparison.js';
import { reproduce } from '../../../src/studies/reproduce/index.js';

test.each([
  ['ns', 200, 190, '-5.0%'],
  ['%', -90, -70, '+20.0 points'],
  ['×', 6, 4, '1.50× low'],
  ['×', 2, 5, '2.50× high'],
  ['KB', 16.5, 16.5, 'exact'],
  ['traps', 0, 3, '+3.0'],
  ['%', { below: 2 }, 1.9, 'holds'],
  ['%', { below: 2 }, 2.1, 'misses'],
  ['×', { above: 1 }, 0.9, 'misses'],
  ['×', 'rises', 3, null],
  ['mm²', 106, null, null],
])('in %s, published %j against our %j is %s', (unit, published, ours, error) => {
  expect(errorOf({ label: '', unit, published, ours })).toBe(error);
});

test('a row holds the published value, ours and the error', () => {
  const table = comparisonTable('Latency', [
    { label: 'Local', unit: 'ns', published: 100, ours: 103 },
    { label: 'Cost', unit: '%', published: { below: 2 }, ours: 1 },
  ]);
  expect(table.rows).toEqual([
    ['Local', 'ns', 100, 103, '+3.0%'],
    ['Cost', '%', '< 2', 1, 'holds'],
  ]);
});

test('an unknown study is refused by name', async () => {
  await expect(reproduce('constructor')).rejects.toThrow('unknown study "constructor"');
});
