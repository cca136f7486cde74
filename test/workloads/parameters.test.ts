import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isUsageError } from '../../src/support/errors.js';
import { loadWorkload, workloadNames } from '../../src/workloads/registry.js';

test.each(workloadNames)('%s describes itself, and its defaults are legal', async (name) => {
  const workload = await loadWorkload(name);
  expect(workload.description).not.toBe('');
  expect(workload.resolve(workload.resolve())).toEqual(workload.resolve());
  expect(() => workload.resolve({ nonsense: 1 })).toThrow(`unknown ${name} parameter "nonsense"`);
});

test('text from a command line is read as a number or a size', async () => {
  expect((await loadWorkload('md5')).resolve({ buffers: '1e3', size: '2KiB' })).toEqual({
    buffers: 1000,
    size: 2048,
    init: 'tasks',
  });
});

test.each([
  ['jacobi', { iteration: 3 }, 'did you mean "iterations"?'],
  ['jacobi', { toString: 3 }, 'unknown jacobi parameter "toString"'],
  ['jacobi', { n: 0 }, 'jacobi: n must be a whole number of 1 or more, not 0'],
  ['jacobi', { block: 2.5 }, 'block must be a whole number'],
  ['jacobi', { iterations: '' }, 'iterations must be a whole number of 0 or more, not ""'],
  ['jacobi', { n: null }, 'not null'],
  ['jacobi', { n: true }, 'not true'],
  ['jacobi', { init: 'parallel' }, 'init must be tasks or serial, not "parallel"'],
  ['jacobi', { n: 1e12 }, 'the data would exceed'],
  ['md5', { size: 'large' }, 'size must be'],
  ['integral-histogram', { bins: 257 }, 'from 2 to 256'],
  ['kmeans', { n: 3 }, 'clusters (6) must not exceed n (3)'],
  ['cholesky', { n: 50_000, tile: 1 }, 'choose larger blocks'],
  ['cholesky', { n: 4_000_000, tile: 40_000 }, 'simulate it at footprint fidelity'],
  ['stream', { home: 2 }, 'home: there is no node 2; choose from 0 to 1'],
])('%s refuses %j before it allocates anything', async (name, given, message) => {
  const workload = await loadWorkload(name);
  const error: any = await workload({ hasValues: true, nodes: 2 } as any, given).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(isUsageError(error)).toBe(true);
});

test('an unknown workload suggests the nearest', async () => {
  await expect(loadWorkload('colesky')).rejects.toThrow('did you mean "cholesky"?');
});

test.each(workloadNames)('the manual lists the parameters of %s with their defaults', async (name) => {
  const row = readFileSync('docs/workloads.md', 'utf8')
    .split('\n')
    .find((line) => line.startsWith(`| \`${name}\` `));
  const { init: _, ...defaults } = (await loadWorkload(name)).resolve();
  for (const [key, value] of Object.entries(defaults)) {
    expect(row).toContain(value === null || value === '' ? `\`${key}\`` : `\`${key}=${value}\``);
  }
});
