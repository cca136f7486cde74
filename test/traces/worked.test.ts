// The counts follow from the comments in the traces, and were not taken from a run.
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { replay } from '../../src/studies/replay.js';

const trace = (name) => fileURLToPath(new URL(`./worked/${name}.trace`, import.meta.url));

test.each([
  ['mesi', { upgrades: [0, 1], silentUpgrades: [1, 0], downgrades: [1, 1], transfers: [2, 1] }],
  ['msi', { upgrades: [1, 1], silentUpgrades: [0, 0], downgrades: [1, 0], transfers: [1, 1] }],
])('two cores share two lines under %s', async (protocol, own) => {
  const common = { reads: [2, 2], writes: [2, 1], readMisses: [2, 2], writeMisses: [1, 0], invalidations: [1, 1] };
  const expected = { ...common, writebacks: [1, 1], evictions: [0, 0], ...own };
  const { cores } = await replay(trace('sharing'), { set: { protocol } });
  const counts = Object.keys(expected).map((name) => [name, cores.map((core) => core[name])]);
  expect(Object.fromEntries(counts)).toEqual(expected);
});

test('three lines conflict in a set of two', async () => {
  expect(await replay(trace('conflicts'), { set: { 'l1.size': 256, 'l1.ways': 2 } })).toMatchObject({
    accesses: 8,
    cores: [{ reads: 6, writes: 2, readMisses: 4, writeMisses: 1, evictions: 2, writebacks: 1, silentUpgrades: 1 }],
    memory: { local: 5, writes: 1 },
  });
});
