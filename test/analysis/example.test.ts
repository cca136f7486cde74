import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { replay, run } from '../../src/studies/index.js';
import { scratchFolder } from '../scratch.js';

const file = resolve('examples/false-sharing.ts');
const line =
  readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((text) => text.includes('count[0]++')) + 1;
const simulate = (params, options): Promise<any> =>
  run(file, { backend: 'sim', params: { n: 16384, ...params }, ...options });
const falseSharing = ({ profile }) => profile.findings.filter(({ kind }) => kind === 'false-sharing');

test('false sharing is traced to its line and array, and padding removes it', async () => {
  const packed = await simulate({}, { profile: true, check: true });
  expect(packed.profile.findings[0]).toMatchObject({
    kind: 'false-sharing',
    kernel: 'countPositive',
    array: 'counts',
    file,
    line,
    message: expect.stringContaining(`count[0] write of counts at false-sharing.ts:${line}`),
  });
  expect(packed.findings).toEqual([]);

  const padded = await simulate({ spacing: 16 }, { profile: true });
  expect(falseSharing(padded)).toEqual([]);
  expect(padded.profile.total.caused.falseInRegion).toBe(0);
  expect(padded.result).toBe(packed.result);
  expect(padded.cycles).toBeLessThan(packed.cycles);
});

test('profiling changes no counter, and the replay of a recording has the same profile', async () => {
  const record = join(scratchFolder(), 'run.trace');
  const plain = await simulate({}, {});
  const { profile, ...profiled } = await simulate({}, { lossy: 'pmu', record });
  for (const key of ['cycles', 'cores', 'traffic', 'directory']) expect(profiled[key]).toEqual(plain[key]);
  expect(profile.total.traffic).toEqual(plain.traffic.total);
  expect(profile.lossy.accuracy[0]).toMatchObject({ coverage: 1, picked: [{ name: `false-sharing.ts:${line}` }] });

  const replayed = await replay(record, { machine: 'raccd-16', profile: true });
  const untimed = ({ refs }) => Object.fromEntries(refs.map((row) => [row.name, { ...row, cycles: 0 }]));
  expect(untimed(replayed.profile)).toEqual(untimed(profile));
  expect(falseSharing(replayed)).toMatchObject([{ kernel: 'countPositive', array: 'counts', line }]);
});

test('footprint fidelity has kernels and arrays, and says what it lacks', async () => {
  const options = { backend: 'sim', fidelity: 'footprint', params: { n: 64, iterations: 1 } } as const;
  const { profile, traffic }: any = await run('jacobi', { ...options, profile: true });
  expect(profile.total.traffic).toEqual(traffic.total);
  expect(profile.arrays.length).toBeGreaterThan(2);
  expect(profile.notes).toEqual([expect.stringContaining('Footprint')]);
  await expect(run('jacobi', { ...options, lossy: 'pmu' })).rejects.toThrow('exact fidelity');
});
