import { expect, test } from 'vitest';
import { costly } from './kernels.js';
import { simulate, total } from './simulate.js';

const run = (workspace, tasks, options = {}) =>
  simulate({ machine: 'flat', workers: 1, fidelity: 'footprint', ...options }, (rt) => {
    const x = rt.array(Float64Array, 1);
    for (let i = 0; i < tasks; i++) rt.spawn(costly, { cost: { workspace }, x });
  });

const extraMisses = async (workspace, tasks) =>
  total(await run(workspace, tasks), 'writeMisses') -
  total(await run({ ...workspace, bytes: 0 }, tasks), 'writeMisses');

test('a workspace that fits the cache misses once, however many tasks use it', async () => {
  expect(await extraMisses({ bytes: 100 * 64, passes: 3 }, 5)).toBe(100);
});

test('one that does not fit misses on every pass', async () => {
  expect(await extraMisses({ bytes: 2048 * 64, passes: 3 }, 1)).toBeCloseTo(3 * 2048, -1);
});

test('it is local under first touch, and spread under interleaving', async () => {
  const remoteShare = async (regime) => {
    const options = { machine: { cores: 4, numa: { nodes: 4 } }, workers: 4, regime };
    const { local, remote } = (await run({ bytes: 2 ** 20, passes: 1 }, 4, options)).memory;
    return remote / (local + remote);
  };
  expect(await remoteShare('dft')).toBeCloseTo(0, 2);
  expect(await remoteShare('di')).toBeCloseTo(3 / 4, 2);
});

test.each([
  [{ bytes: -1, passes: 1 }, /workspace.bytes must be a number/],
  [{ bytes: 64 }, /workspace.passes must be a number/],
  [{ size: 64 }, /size/],
  [64, /cost.workspace/],
  [{ bytes: 2 ** 31, passes: 1 }, /more than 1.00 GiB; declare a smaller/],
])('%j is refused', async (workspace, message) => {
  await expect(run(workspace, 1)).rejects.toThrow(message);
});
