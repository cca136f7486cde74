import { expect, test } from 'vitest';
import { comparisonTable, errorOf, rangeOf } from '../../../src/studies/reproduce/common/comparison.js';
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

test('a kind of range gets a column only if some figure has it', () => {
  const figure = { label: 'Gain', unit: '×', published: 2, ours: 2 };
  const { columns, rows } = comparisonTable('', [
    { ...figure, choices: rangeOf([2, 6.04, 1.5]) },
    { ...figure, choices: rangeOf([2.001, 2.002]) },
    { ...figure, choices: rangeOf([]) },
    figure,
  ]);
  expect(columns.slice(5)).toEqual([{ title: 'Over open choices' }]);
  expect(rows.map((row) => row.slice(5))).toEqual([['1.50 to 6.04'], ['2.00'], [null], [null]]);
});

test('an unknown study is refused by name', async () => {
  await expect(reproduce('constructor')).rejects.toThrow('unknown study "constructor"');
});
