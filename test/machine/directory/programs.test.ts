import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { presets } from '../../../src/machine/build/presets.js';
import { renderText } from '../../../src/report/text/index.js';
import { loadWorkload } from '../../../src/workloads/registry.js';

async function simulate(workload, params, options) {
  const rt = await createRuntime({ backend: 'sim', ...options });
  try {
    const result = await (await loadWorkload(workload))(rt, params);
    return { ...rt.report(), result };
  } finally {
    await rt.close();
  }
}

test.each([...presets.keys()])('Cholesky passes the check on %s', async (machine) => {
  const { findings, result, directory } = await simulate('cholesky', { n: 32, tile: 8 }, { machine, check: true });
  expect(findings).toEqual([]);
  expect(result.residual).toBeLessThan(1e-12);
  expect(directory.invalidations).toBeGreaterThan(0);
});

describe('the worker workload on a 16-node Alewife', () => {
  const [rings, iterations] = [2, 2];
  const worker = (readers, set = {}, options = {}) =>
    simulate('worker', { readers, rings, iterations }, { machine: 'alewife', set: { cores: 16, ...set }, ...options });

  test('reads what was written', async () => {
    // In iteration i, from 0, the slots of ring r hold 16 i + r and each of 0 to 15.
    const ring = (i, r) => 16 * (16 * i + r) + 120;
    const { result, findings } = await worker(6, {}, { check: true });
    expect([result.sum, findings]).toEqual([6 * (ring(0, 0) + ring(0, 1) + ring(1, 0) + ring(1, 1)), []]);
  });

  test.each([
    [1, 1],
    [2, 2],
    [4, 5],
    [8, 8],
  ])('takes exactly the time of a full map while %i readers fit %i pointers', async (readers, pointers) => {
    const exact = await worker(readers, { 'directory.sharers': 'full-map' });
    expect((await worker(readers, { 'directory.pointers': pointers })).cycles).toBe(exact.cycles);
  });

  test.each(['exact', 'footprint'])('traps twice for each line and round with 8 readers, at %s', async (fidelity) => {
    const lines = 16 * rings * iterations;
    const { limitless } = await worker(8, {}, { fidelity, steal: false });
    expect(limitless).toMatchObject({ readTraps: lines, writeTraps: lines, handlerCycles: lines * (440 + 701) });
  });

  test('is profiled by array and kernel', async () => {
    const report = await worker(8, { 'limitless.profile': true }, { steal: false });
    expect(report.limitless.profile.sites).toEqual([
      { array: 'slots', kernel: 'readSlots', lines: 32, smallest: 8, median: 8, largest: 8, writes: 64 },
    ]);
    expect(renderText(report)).toMatch(/slots +readSlots +32 +8 +8 +8 +64/);
  });

  test('has its array updated by name, and hears of a name that matches none', async () => {
    const set = { 'directory.sharers': 'full-map', flow: 'update', 'update.pages': 'slots,slotz' };
    const { directory, notes, findings } = await worker(4, set, { check: true, steal: false });
    // The four readers of each slot, and its home, which wrote it first.
    expect([directory.updates, findings]).toEqual([16 * rings * iterations * 5, []]);
    expect(notes).toContain('update.pages had no effect on "slotz": no array has that name.');
  });

  test('refuses what makes no sense', async () => {
    await expect(worker(17)).rejects.toThrow('16 processors cannot give a slot 17 readers');
    const updates = { 'directory.sharers': 'full-map', flow: 'update' };
    await expect(worker(2, updates, { fidelity: 'footprint' })).rejects.toThrow('use exact');
    const sampled = { 'limitless.profile': true, sampling: 4 };
    await expect(worker(2, sampled, { fidelity: 'footprint' })).rejects.toThrow('limitless.profile needs every line');
  });
});
