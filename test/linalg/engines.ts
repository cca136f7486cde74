import { chooseEngine } from '../../src/blas/choose.js';

/** CI installs OpenBLAS, so there its absence is a failure. */
export const hasSystemBlas = Boolean(process.env.CI) || chooseEngine('auto').name === 'system';

export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const matrix = (rows, cols, at) => range(rows).map((i) => range(cols).map((j) => at(i, j)));
export const transpose = (a) => matrix(a[0].length, a.length, (i, j) => a[j][i]);
export const product = (a, b) =>
  matrix(a.length, b[0].length, (i, j) => a[i].reduce((sum, x, k) => sum + x * b[k][j], 0));
export const lower = (a) => matrix(a.length, a.length, (i, j) => (j <= i ? a[i][j] : 0));
export const identity = (n) => matrix(n, n, (i, j) => Number(i === j));
/** Single precision holds these exactly. */
export const random = (rows, cols, seed) =>
  matrix(rows, cols, (i, j) => Math.round(512 * Math.sin(seed + 7.1 * i + 1.3 * j + 0.37 * i * j)) / 512);
/** Its lower triangle is well conditioned, and so is the symmetric matrix that has that triangle. */
export const dominant = (n, seed) => random(n, n, seed).map((row, i) => row.with(i, n + 1));
export const symmetric = (a) => matrix(a.length, a.length, (i, j) => a[Math.max(i, j)][Math.min(i, j)]);

/** The largest difference, relative to the largest expected element. NaN if any is NaN. */
export function error(found, expected) {
  const [x, y] = [found.flat(), expected.flat()];
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(y.map((value, i) => x[i] - value)) / Math.max(1, largest(y));
}

export const tolerance = (Type) => (Type === Float64Array ? 1e-13 : 2e-5);
