import { expect, test } from 'vitest';
import { measure } from '../../../src/studies/reproduce/common/measure.js';
import { storage } from '../../../src/studies/reproduce/raccd/published.js';
import raccd from '../../../src/studies/reproduce/raccd/raccd.js';
import { pointOf } from '../../../src/studies/reproduce/raccd/runs.js';

test("Table III's storage is exact", () => {
  expect(storage().map(({ ours }) => ours)).toEqual([4224, 2112, 1056, 528, 264, 66, 16.5]);
});

test('a cold run starts with nothing simulated, and yet on the initialised data', async () => {
  // What decode reads depends on the data, and it throws on a file that was not written.
  const point = { workload: 'jpeg', params: { width: 40, height: 40 }, options: {} };
  const [warm, cold] = [await measure(point), await measure({ ...point, cold: true })];
  expect([cold.before.accesses, cold.before.tasks, cold.after.tasks]).toEqual([0, 0, 3]);
  expect(cold.after.accesses).toBe(warm.after.accesses - warm.before.accesses);
});

test('directory accesses order RaCCD < PT < full on Jacobi, and JPEG is the exception', async () => {
  const accesses = async (program, mode) => (await measure(pointOf(program, [mode, 1], true))).after.directory.accesses;
  const pt = await accesses('Jacobi', 'pt');
  expect(await accesses('Jacobi', 'raccd')).toBeLessThan(pt);
  expect(pt).toBeLessThan(await accesses('Jacobi', 'full'));
  expect(await accesses('JPEG', 'pt')).toBeLessThan(await accesses('JPEG', 'raccd'));
});

test('a figure is the mean over the programs of a ratio to the baseline', async () => {
  const report = ({ workload, options: { coherence, set } }) => ({
    cycles: coherence === 'full' && workload === 'jacobi' ? 100 + 9 * (set['directory.ratio'] - 1) : 100,
    directory: { accesses: { full: 200, pt: 100 }[coherence] ?? 20, energy: 1, occupancy: 0.5 },
    llc: { hits: 1, misses: 3 },
    traffic: { byteHops: 1 },
  });
  const map = async (_, batches) =>
    batches.map((batch) => batch.map((point) => ({ before: { cycles: 0 }, after: report(point) })));
  const { tables, finding } = await raccd({ quick: false, map });
  const ours = (label) => tables.flatMap(({ rows }) => rows).find(([first]) => first === label)?.[3];
  expect(ours('Full at 1:256, Jacobi alone')).toBeCloseTo(9 * 255);
  expect(ours('Full at 1:256')).toBeCloseTo(255);
  expect(ours('LLC hit rate, PT at 1:1')).toBe(25);
  expect(finding).toContain('RaCCD leaves 10.0% of the directory accesses and PT 50.0%');
});
