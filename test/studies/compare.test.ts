import { expect, test } from 'vitest';
import { compare } from '../../src/studies/compare.js';
import { run } from '../../src/studies/run.js';
import { loadWorkload } from '../../src/workloads/registry.js';

const jacobi = await loadWorkload('jacobi');
const params = { n: 32, block: 4, iterations: 1 };
const small = { machine: 'flat', params };
const valuesOf = (reports) => reports.map(({ varied }) => varied.value);

test('each run equals the same run made alone', async () => {
  const options = { machine: 'bullion-s', set: { cores: 4, 'numa.nodes': 4, 'llc.size': '640KiB' }, params };
  const reports = await compare(jacobi, options);
  expect(valuesOf(reports)).toEqual(['dft', 'di', 'naft', 'graph']);
  for (const { varied, ...report } of reports) {
    expect({ ...report, seconds: 0 }).toEqual({
      ...(await run(jacobi, { ...options, regime: varied.value })),
      seconds: 0,
    });
  }
});

test.each([
  ['protocol', ['msi', 'mesi', 'mesif']],
  ['l1.size', ['8KiB', '16KiB', '32KiB', '64KiB', '128KiB']],
  ['workers', [1, 2, 4]],
])('by %s alone, the usual values are %j', async (by, values) => {
  expect(valuesOf(await compare(() => 1, { machine: 'flat', by }))).toEqual(values);
});

test('a usual value that does not fit is left out with the reason, and a chosen one is refused', async () => {
  const options = { machine: 'flat', set: { 'l1.size': '1KiB' }, by: 'l1.ways' };
  const reports = await compare(() => 1, options);
  expect(valuesOf(reports)).toEqual([2, 4, 8, 16]);
  expect(reports[0].notes).toContainEqual(expect.stringMatching(/^Left out l1\.ways=32: /));
  await expect(compare(() => 1, { ...options, values: [2, 32] })).rejects.toThrow(/^l1\.ways=32: /);
});

test('a key may have no effect on some runs, but not on all', async () => {
  const set = { 'l2.latency': 50 };
  const [without, withL2] = await compare(() => 1, { machine: 'flat', set, by: 'l2.size', values: [0, '64KiB'] });
  expect(without.notes).toEqual([expect.stringMatching(/l2\.latency would have no effect/)]);
  expect(withL2.config.machine.l2.latency).toBe(50);
  await expect(compare(() => 1, { machine: 'flat', set, by: 'protocol' })).rejects.toThrow(
    /l2\.latency would have no effect/,
  );
});

test('says when the machine cannot show a difference, and when the results differ', async () => {
  let calls = 0;
  const [{ notes }] = await compare(() => calls++, { machine: 'flat' });
  expect(notes).toEqual([expect.stringMatching(/one NUMA node/), expect.stringMatching(/different results/)]);
});

test.each([
  [{ by: 'regim' }, /did you mean "regime"/],
  [{ by: 'n', values: [1, 2] }, /"params\.n"/],
  [{ by: 'l1' }, /group of keys/],
  [{ regime: 'di' }, /both compared and fixed/],
  [{ by: 'l1.ways', set: { l1: { ways: 2 } } }, /both compared and fixed/],
  [{ by: 'params.rows' }, /give the values/],
  [{ by: 'workers', values: [1, 1] }, /twice/],
])('%j is refused', async (options, message) => {
  await expect(compare(jacobi, { ...small, ...options })).rejects.toThrow(message);
});
