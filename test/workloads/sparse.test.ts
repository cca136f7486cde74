import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/studies/run.js';
import { readMatrixMarket } from '../../src/workloads/sparse/matrix-market.js';
import { damaged, resultOrRefusal } from '../damage.js';
import { inPieces, scratchFile } from '../scratch.js';
import { matrix, onThreads, range, sum } from './harness.js';

const samplePath = fileURLToPath(new URL('samples/small.mtx', import.meta.url));
const sample = readFileSync(samplePath, 'utf8');
const compute = onThreads();
const rowOf = ({ pointers }, row) => range(pointers[row + 1] - pointers[row]).map((entry) => pointers[row] + entry);

async function dense(text) {
  const read = await readMatrixMarket(inPieces(text));
  const cells = matrix(read.rows, read.columns, () => 0);
  read.forEach((row, column, value) => {
    cells[row][column] += value;
  });
  return cells;
}

test('spmv equals the dense product, on a matrix that keeps to its band', async () => {
  const { data } = await compute('spmv', { n: 70, band: 9, entries: 4, block: 16 });
  for (const row of range(70)) {
    const cells = range(70).map(() => 0);
    for (const at of rowOf(data as any, row)) cells[data.columns[at]] = data.values[at];
    expect(data.y[row]).toBeCloseTo(sum(cells.map((cell, j) => cell * (1 + (j % 8) / 8))), 12);
    expect(cells.every((cell, column) => cell === 0 || Math.abs(column - row) <= 9)).toBe(true);
  }
});

test('bfs equals a search with a queue', async () => {
  const { data, result } = await compute('bfs', { n: 200, band: 30, entries: 2, block: 32, source: 77 });
  const levels = range(200).map((vertex) => (vertex === 77 ? 0 : -1));
  const queue = [77];
  for (const vertex of queue) {
    for (const next of rowOf(data as any, vertex).map((at) => data.columns[at])) {
      if (levels[next] < 0) levels[queue[queue.push(next) - 1]] = levels[vertex] + 1;
    }
  }
  expect([...data.levels]).toEqual(levels);
  expect(result).toMatchObject({ reached: queue.length, depth: Math.max(...levels) });
  expect(queue.length).toBeGreaterThan(20);
});

test('both read the sample file', async () => {
  const { data } = await compute('spmv', { matrix: samplePath });
  expect([...data.y]).toEqual([2.5 - 1.25 * 1.125, -1.25 + 0.01 * 1.25, 0.01 * 1.125 + 4 * 1.25, 1000.5 * 1.375]);
  expect([...(await compute('bfs', { matrix: samplePath })).data.levels]).toEqual([0, 1, 2, -1]);
});

test('sharing gives its closed form', async () => {
  const { result, data } = await compute('sharing', { pattern: 'mixed', size: 8192, tasks: 1, passes: 3, rounds: 2 });
  const lines = data.private.length / 16;
  const nodes = lines / 128;
  expect([data.private[0], data['write-shared'][0]]).toEqual([1 + 3 * 2, 2]);
  expect(result.total).toBe(2 * 3 * nodes * lines + (3 * lines) / 2);
});

test('what cannot work is refused', async () => {
  const wide = scratchFile('wide.mtx', '%%MatrixMarket matrix coordinate pattern general\n1 2 0\n');
  await expect(compute('bfs', { matrix: wide })).rejects.toThrow('is square, not 1 × 2');
  await expect(compute('bfs', { n: 5, source: 5 })).rejects.toThrow('source must be below the 5 vertices');
  await expect(compute('spmv', { matrix: wide, n: 5 })).rejects.toThrow('n shapes the generated matrix');
  await expect(run('spmv', { fidelity: 'footprint' })).rejects.toThrow('use exact fidelity');
});

describe('a Matrix Market file', () => {
  test.each([
    ['coordinate pattern general\n2 3 2\n1 3\n2 1', '0,0,1 1,0,0'],
    ['coordinate integer general\n1 1 2\n1 1 2\n\n% twice\n1 1 +3', '5'],
    ['COORDINATE Real Skew-Symmetric\n2 2 1\n 2\t1  1.5D+1 ', '0,-15 15,0'],
    ['coordinate real symmetric\n2 2 1\n1 2 .5', '0,0.5 0.5,0'],
    ['array real general\n2 2\n1\n2\n0\n4', '1,0 2,4'],
    ['array real symmetric\n2 2\n1\n2\n3', '1,2 2,3'],
    ['array real skew-symmetric\n3 3\n1\n2\n3', '0,-1,-2 1,0,-3 2,3,0'],
  ])('%j is read', async (text, cells) => {
    expect((await dense(`%%MatrixMarket matrix ${text}`)).join(' ')).toBe(cells);
  });

  test.each([
    ['%%MatrixMarket', '', ':1: a Matrix Market file starts like'],
    ['real', 'complex', 'the field "complex" is not supported'],
    ['4 4 5', '4 5 5', ':3: a symmetric matrix is square'],
    ['4 4 5', '4 4 6', 'ends after 5 of its 6 entries'],
    ['4 4 5', '4 4 4', ':8: the file goes on after the 4 entries'],
    ['4 4 5', '4000000000 4 5', 'the number of rows must be a whole number from 1 to 268435456'],
    ['2 1 -1.25', '0 1 -1.25', ':5: the row must be a whole number from 1 to 4, not "0"'],
    ['2 1 -1.25', '2 1 -1,25', 'the value must be a finite number'],
    ['2 1 -1.25', '2 1', 'expected "row column value"'],
    ['3 2 1e-2', '2 3 1e-2', ':6: a symmetric file lists one triangle'],
  ])('with %j changed to %j is refused', async (from, to, message) => {
    await expect(dense(sample.replace(from, to))).rejects.toThrow(message);
  });

  test.each([
    ['integer hermitian', '1 1 5\n2 1 3', [5, 3, 3]],
    ['unsigned-integer general', '1 1 5\n2 1 3', [5, 3]],
    ['real skew-symmetric', '1 1 0.0\n2 1 3', [0, 3, -3]],
  ])('of %s, as some tools write it, is read from a pasted page', async (kind, entries, expected) => {
    const text = `\`\`\`\n%%MatrixMarket matrix coordinate ${kind}\n\u001b[32m% note\u001b[0m\n2 2 2\n${entries}\n\`\`\`\n`;
    const values = [];
    (await readMatrixMarket(inPieces(text))).forEach((_row, _column, value) => {
      values.push(value);
    });
    expect(values).toEqual(expected);
  });

  test('that is damaged gives entries within its size, or a clear error', async () => {
    await fc.assert(
      fc.asyncProperty(damaged(sample), async (bytes) => {
        const read = await resultOrRefusal(() => readMatrixMarket(inPieces(bytes)));
        read?.forEach((row, column) => {
          expect(row >= 0 && row < read.rows && column >= 0 && column < read.columns).toBe(true);
        });
      }),
    );
  });
});
