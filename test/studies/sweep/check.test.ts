import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadMachine } from '../../../src/machine-files/load.js';
import { placementFiles } from '../../../src/studies/feedback.js';
import { checkGrid } from '../../../src/studies/sweep/check.js';
import { readGrid } from '../../../src/studies/sweep/definition.js';
import { refuseAlwaysIdle, VariantChecker } from '../../../src/studies/variant-check.js';
import { scratchFolder } from '../../scratch.js';

const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

/** The outcome, and how many points were resolved and built for it. */
async function check(grid, fixed = {}) {
  const spies = [vi.spyOn(VariantChecker.prototype, 'resolve'), vi.spyOn(VariantChecker.prototype, 'build')];
  onTestFinished(() => void vi.restoreAllMocks());
  for (const spy of spies) spy.mockClear();
  const read = await readGrid({ program: 'jacobi', machine: 'flat', ...fixed, grid });
  const outcome = await checkGrid(read);
  const [resolved, built] = spies.map((spy) => spy.mock.calls.length);
  return { outcome, resolved, built, points: read.points };
}

test('a bad value among 10,000 points is found before anything is built, wherever it stands', async () => {
  const { outcome, resolved, built } = await check({ 'l1.latency': [...upTo(99), 'twelve'], seed: upTo(100) });
  expect(outcome).toMatchObject({ point: { 'l1.latency': 'twelve' }, culprits: ['l1.latency'] });
  expect(resolved).toBeLessThan(220);
  expect(built).toBe(0);
});

test('every point is resolved, and few are built', async () => {
  const { outcome, built, points } = await check({ 'l1.latency': upTo(20), seed: upTo(15) });
  expect(outcome.map(({ machine, options }) => ({ 'l1.latency': machine.l1.latency, seed: options.seed }))).toEqual(
    points,
  );
  expect(built).toBeLessThan(50);
});

test('a pair that only a build refuses is found late in a large grid', async () => {
  const grid = { coherence: ['full', 'raccd+adr'], 'directory.entries': [64, 'unbounded'], seed: upTo(40) };
  expect((await check(grid)).outcome).toMatchObject({
    cause: expect.stringContaining('raccd+adr resizes a finite directory'),
    culprits: ['coherence', 'directory.entries'],
  });
});

test('a fault that no value escapes is laid at no key', async () => {
  expect((await check({ seed: [1, 2] }, { workers: 99 })).outcome).toMatchObject({ culprits: [] });
});

test('a machine file that is read once gives what each run will read', async () => {
  const machine = join(scratchFolder({ m: 'extends: flat\ncores: 4\nl2: { size: 64KiB, latency: 7 }' }), 'm');
  const grid = { 'l2.size': [0, '128KiB'], 'l2.latency': [3, 4], 'numa.nodes': [1, 2], protocol: ['msi', 'mesi'] };
  const { outcome } = await check(grid, { machine });
  expect(outcome.map(({ idle }) => idle.size).join('')).toBe('1111111100000000');
  for (const point of outcome) expect(point.machine).toEqual((await loadMachine(machine, point.options.set)).config);
});

test('a key that no part reads is left out of the points that it does not concern', async () => {
  const { outcome } = await check({ coherence: ['full', 'raccd'], 'ncrt.entries': [4, 8] });
  const sets = outcome.map(({ options }) => [options.coherence, options.set?.['ncrt.entries']]);
  expect(sets).toEqual([
    ['full', undefined],
    ['full', undefined],
    ['raccd', 4],
    ['raccd', 8],
  ]);
  expect(() => refuseAlwaysIdle(outcome.slice(0, 2))).toThrow('ncrt.entries would have no effect');
  // A sweep file that release 0.1.0 took goes on working.
  expect(() => refuseAlwaysIdle(outcome.slice(0, 2), true)).not.toThrow();
});

test('a placement names the file that it reads, and keeps several runs from writing one', async () => {
  const set = { placement: 'feedback', 'numa.nodes': 2 };
  const { config } = await loadMachine('flat', { ...set, 'feedback.hints': 'hints.json' });
  expect(placementFiles(config)).toEqual({ reads: ['hints.json'], unshared: false });
  const { outcome } = await check({ seed: [1, 2] }, { set: { ...set, 'feedback.profile': 'hints.json' } });
  expect(outcome.cause).toContain('several runs cannot share the file of feedback.profile');
});

test('a sweep may hold a key that every point reads in vain', async () => {
  const { outcome } = await check({ seed: [1, 2] }, { machine: 'mapping-4x2', set: { 'timing.remote': 9 } });
  expect(outcome.map(({ unread }) => unread)).toEqual([['timing.remote'], ['timing.remote']]);
  refuseAlwaysIdle(outcome, true);
});
