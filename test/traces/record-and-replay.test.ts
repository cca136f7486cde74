import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../src/index.js';
import { replay } from '../../src/studies/replay.js';
import { loadWorkload } from '../../src/workloads/registry.js';
import { scratchFolder } from '../scratch.js';
import { hasShared, sharedPath } from '../shared.js';

async function simulate(options, params = { n: 48, block: 4, iterations: 2 }) {
  const rt = await createRuntime({ backend: 'sim', ...options });
  try {
    const result = await (await loadWorkload('jacobi'))(rt, params);
    return { ...(rt.report() as any), result };
  } finally {
    await rt.close();
  }
}
const counts = ({ tasks, accesses, cores, traffic, memory, raccd, directory }) => ({
  ...{ tasks, accesses, cores, traffic, memory, raccd },
  directory: [directory.accesses, directory.evictions],
});
const twoModules = { extends: 'bullion-s', cores: 8, 'numa.nodes': 4, 'llc.size': '20KiB', 'l2.size': '32KiB' };

test.each([
  { machine: 'flat' },
  { machine: 'raccd-16', coherence: 'raccd' },
  { machine: 'raccd-16', coherence: 'pt' },
  { machine: twoModules, regime: 'di' },
])('a replay on the machine of the run gives its counts: %j', async (options) => {
  const record = join(scratchFolder(), 'run.trace');
  const run = await simulate({ ...options, record });
  expect(counts(await replay(record, { machine: options.machine }))).toEqual(counts(run));
  expect(counts(await simulate(options))).toEqual(counts(run));
});

test('a recording replays on other machines and in other modes', async () => {
  const record = join(scratchFolder(), 'run.trace');
  const run = await simulate({ machine: 'raccd-16', record });
  const deactivated = await replay(record, { machine: 'raccd-16', coherence: 'raccd', check: true });
  expect(deactivated.raccd.invalidates).toBe(run.tasks);
  expect(deactivated.deactivation.nonCoherentMisses).toBeGreaterThan(0);
  expect(deactivated.findings).toEqual([]);

  const onFlat = await replay(record);
  expect(onFlat.cores.map((core) => core.reads)).toEqual(run.cores.map((core) => core.reads));
  expect(onFlat.streams[0]).toMatchObject({
    site: { file: expect.stringMatching(/jacobi\.ts$/) },
    regularity: 1,
    meanLength: 46,
  });
  await expect(replay(record, { machine: twoModules })).rejects.toThrow(/uses core \d+: .*--mapping wrap/);
  expect((await replay(record, { machine: twoModules, mapping: 'wrap' })).accesses).toBe(run.accesses);
});

test('a footprint recording gives the traffic of its run, and says which hits it lacks', async () => {
  const record = join(scratchFolder(), 'run.trace');
  const run = await simulate({ machine: 'raccd-16', fidelity: 'footprint', record });
  const { traffic, trace } = await replay(record, { machine: 'raccd-16' });
  expect(traffic).toEqual(run.traffic);
  expect(trace.notes).toEqual([expect.stringContaining('footprint')]);
});

test('a trace of version 1 still replays', async () => {
  const report = await replay(fileURLToPath(new URL('samples/version-1.trace', import.meta.url)));
  expect(report).toMatchObject({ tasks: 1, accesses: 96, config: { coherence: 'raccd' }, raccd: { registers: 1 } });
  expect(report.streams).toMatchObject([
    { ref: 'x[i]_Read_1', site: { file: 'sum.ts', line: 7 }, accesses: 64, meanLength: 16 },
    { ref: '(runtime)', accesses: 32, regularity: 0 },
  ]);
});

describe.skipIf(!hasShared)('real topologies', () => {
  const files = hasShared ? readdirSync(sharedPath('topologies')).filter((name) => name.endsWith('.txt')) : [];

  test('each runs a workload, with pages only where there is memory', async () => {
    const { result } = await simulate({ machine: 'flat' });
    expect(files).toHaveLength(5);
    for (const file of files) {
      const report = await simulate({ machine: sharedPath(`topologies/${file}`), regime: 'di' });
      expect(report.result, file).toEqual(result);
      const withMemory = report.config.machine.nodes.filter((node) => node.memory > 0).map((node) => node.id);
      const used = report.memory.nodes.filter((node) => node.bytes > 0).map((node) => node.id);
      expect(used.length, file).toBeGreaterThan(1);
      expect(withMemory, file).toEqual(expect.arrayContaining(used));
    }
  });
});
