import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Machine } from '../../src/machine/machine.js';
import { NONE } from '../../src/machine/parts/base/line-state.js';
import { replay } from '../../src/studies/replay.js';
import { hasShared, sharedPath } from '../shared.js';
import { readAll } from './events.js';

const path = (name) => sharedPath(`traces/${name}`);
const text = (name) => readFileSync(path(name), 'utf8');
const total = ({ cores }, ...names) => cores.reduce((sum, core) => names.reduce((n, name) => n + core[name], sum), 0);

describe.skipIf(!hasShared)('published results', () => {
  test('the CS:APP cache lab', async () => {
    const rows = text('cmu-cachelab/expected.tsv').trim().split('\n').slice(1);
    expect(rows).toHaveLength(7);
    for (const [name, ...cells] of rows.map((row) => row.split('\t'))) {
      const [sets, ways, lineSize, ...expected] = cells.map(Number);
      const set = { lineSize, 'l1.size': sets * ways * lineSize, 'l1.ways': ways };
      const report = await replay(path(`cmu-cachelab/${name}`), { set });
      const misses = total(report, 'readMisses', 'writeMisses');
      expect([report.accesses - misses, misses, total(report, 'evictions')], name).toEqual(expected);
    }
  });

  const common = { 1: 'reads', 2: 'readMisses', 3: 'writes', 4: 'writeMisses', 6: 'writebacks' };
  const bus = { ...common, 9: 'downgrades', 10: 'invalidations' };
  const transitions = {
    ...common,
    8: 'readMisses',
    9: 'downgrades',
    11: 'upgrades',
    12: 'writeMisses',
    19: 'invalidations',
  };
  const flushes = ({ writebacks }, dirtyEvictions) => writebacks - dirtyEvictions;
  const exclusiveReads = ({ writeMisses, upgrades }) => writeMisses + upgrades;

  test.each([
    ['mesi_debug.val', 'mesi', 8192, 64, { ...bus, 11: flushes, 12: 'writeMisses', 13: 'upgrades' }],
    ['msi_busupgr_debug.val', 'msi', 8192, 64, { ...bus, 11: flushes, 12: 'writeMisses', 13: 'upgrades' }],
    ['msi_debug.val', 'msi', 8192, 64, { ...bus, 11: flushes, 12: exclusiveReads }],
    ['debug_msi_32768_8_64.out', 'msi', 32768, 64, { ...transitions, 20: flushes, 22: exclusiveReads }],
    ['debug_msi_65536_8_32.out', 'msi', 65536, 32, { ...transitions, 20: flushes, 22: exclusiveReads }],
  ])('canneal on four cores: %s', async (name, protocol, size, lineSize, rows) => {
    // Writebacks are flushes plus evictions of written lines, so the flushes show once the latter are counted.
    const written = [0, 1, 2, 3].map(() => new Set());
    const dirtyEvictions = [0, 0, 0, 0];
    const observer = {
      accessed: ({ core, line, write }) => write && written[core].add(line),
      lost: (core, _, line, cause) => written[core].delete(line) && cause === 'eviction' && dirtyEvictions[core]++,
    };
    const set = { protocol, lineSize, 'l1.size': size, 'l1.ways': 8 };
    const { cores } = await replay(path('ncsu-canneal/canneal.04t.debug'), { set });
    expect((await replay(path('ncsu-canneal/canneal.04t.debug'), { set, observers: [observer] })).cores).toEqual(cores);

    const sections = text(`ncsu-canneal/${name}`).split('Simulation results').slice(1);
    expect([sections.length, cores.length]).toEqual([4, 4]);
    for (const [core, section] of sections.entries()) {
      const published = Object.fromEntries(
        [...section.matchAll(/^(\d+) ?\..*\s(\d+)\s*$/gm)].map((m) => [+m[1], +m[2]]),
      );
      for (const [row, counter] of Object.entries<any>(rows)) {
        const ours = cores[core][counter] ?? counter(cores[core], dirtyEvictions[core]);
        expect(ours, `core ${core}, row ${row}`).toBe(published[row]);
      }
    }
  });

  test.each(['mesi', 'msi'])('the CSX290 bus runs: %s totals and final states', async (protocol) => {
    const file = path(`csx290-bus/${protocol}-4core.trace`);
    const report = await replay(file, { set: { protocol, 'l1.size': '256KiB', 'l1.ways': 4096 }, check: true });
    const expected = text(`csx290-bus/${protocol}-4core.expected`);
    const published = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(expected)[1]);
    expect(report.accesses).toBe(published('Cache Accesses'));
    expect(total(report, 'readMisses', 'writeMisses', 'upgrades')).toBe(published('Cache Misses'));
    expect(total(report, 'silentUpgrades')).toBe(published('Silent Upgrades'));
    expect(total(report, 'transfers')).toBe(published('Transfers'));
    expect(report.findings).toEqual([]);

    const machine = new Machine(report.config.machine);
    for (const [kind, core, address] of (await readAll(file)).events) machine.port.access(core, address, 1, kind === 1);
    const caches = expected.split(/Cache \d Contents/).slice(1);
    expect(caches).toHaveLength(4);
    for (const [core, contents] of caches.entries()) {
      const { l1 } = machine.hardware.hierarchy.cores;
      const lines = [...contents.matchAll(/Addr: (0x\w+) .*state: (\w)/g)];
      const slots = lines.map(([, address]) => l1.lookUp(core, Number(address) / 64));
      expect(slots.map((slot) => (slot === NONE ? 'I' : 'ISFOEM'[l1.stateAt(slot)]))).toEqual(lines.map((m) => m[2]));
    }
  });

  test('the CSX290 files for single cores hold the same accesses as the joined trace', async () => {
    const byCore = ({ events }) => events.toSorted((a, b) => a[1] - b[1]);
    const joined = await readAll(path('csx290-bus/mesi-4core.trace'));
    expect(byCore(await readAll(path('csx290-bus/per-core')))).toEqual(byCore(joined));
  });
});
