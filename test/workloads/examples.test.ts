import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { longTest } from '../long.js';

async function resultOf(example, ...flags) {
  const command = ['dist/cli/main.js', 'run', `examples/${example}.ts`, '--json', ...flags];
  return JSON.parse((await promisify(execFile)(process.execPath, command)).stdout).result;
}

test('axpy', async () => {
  expect(await resultOf('axpy', '--workers', '1', '--param', 'n=10000')).toBe(2);
});

test('pi', async () => {
  expect(await resultOf('pi', '--workers', '1', '--param', 'n=250000')).toBeCloseTo(Math.PI, 10);
});

longTest('cholesky finds the triangle of ones, and its declarations pass the check', async () => {
  expect(await resultOf('cholesky', '--machine', 'flat', '--check', '--param', 'tiles=3')).toEqual({ largestError: 0 });
});

test('jacobi warms the second row to 1/4 and then 3/8, and its declarations pass the check', async () => {
  const size = ['--param', 'n=40', '--param', 'iterations=2'];
  expect(await resultOf('jacobi', '--machine', 'flat', '--check', ...size)).toBe(3 / 8);
});

longTest('fibonacci, merge sort and conjugate gradients', async () => {
  const [fibonacci, sorted, solved] = await Promise.all([
    resultOf('fibonacci', '--workers', '2', '--param', 'n=25'),
    resultOf('merge-sort', '--machine', 'raccd-16', '--coherence', 'raccd', '--check', '--param', 'n=20000'),
    resultOf('conjugate-gradient', '--workers', '2', '--param', 'n=5000'),
  ]);
  expect(fibonacci).toBe(75025);
  // The golden ratio's multiples wrap round in 62% of the steps.
  expect([Math.round(sorted.descentsBefore / 200), sorted.descents]).toEqual([62, 0]);
  expect(solved.middle).toBeCloseTo(10, 8);
});
