import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';
import { TagArray } from '../../src/machine/parts/cache/tag-array.js';

const total = (machine, name) => machine.counters().cores.reduce((sum, core) => sum + core[name], 0);

/** Snooping caches as a textbook draws them: a list for each set, most recently used last. */
function naiveBus(accesses, { cores, sets, ways, exclusive }) {
  const caches = Array.from({ length: cores }, () => Array.from({ length: sets }, () => new Map()));
  const names = 'reads writes readMisses writeMisses upgrades evictions writebacks invalidations downgrades'.split(' ');
  const counts = caches.map(() => Object.fromEntries(names.map((name) => [name, 0])));
  for (const [core, line, write] of accesses) {
    const own = caches[core][line % sets];
    let state = own.get(line);
    counts[core][write ? 'writes' : 'reads']++;
    if (!state) counts[core][write ? 'writeMisses' : 'readMisses']++;
    if (state === 'S' && write) counts[core].upgrades++;
    let elsewhere = false;
    for (const [other, cache] of caches.entries()) {
      const theirs = cache[line % sets].get(line);
      if (other === core || !theirs) continue;
      elsewhere = true;
      if (theirs === 'M') counts[other].writebacks++;
      if (write) counts[other].invalidations++;
      else if (theirs !== 'S') counts[other].downgrades++;
      if (write) cache[line % sets].delete(line);
      else cache[line % sets].set(line, 'S');
    }
    if (!state && own.size === ways) {
      const [[victim, victimState]] = own;
      counts[core].evictions++;
      if (victimState === 'M') counts[core].writebacks++;
      own.delete(victim);
    }
    state = write ? 'M' : (state ?? (exclusive && !elsewhere ? 'E' : 'S'));
    own.delete(line);
    own.set(line, state);
  }
  return counts;
}

test('flat counts what a naive bus model counts, for any geometry and far-apart addresses', () => {
  const line = fc.tuple(fc.constantFrom(0, 2 ** 26, 2 ** 32, 2 ** 46), fc.nat(7)).map(([high, low]) => high + low);
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(2), line, fc.boolean()), { maxLength: 300, size: 'max' }),
      fc.integer({ min: 1, max: 6 }),
      fc.integer({ min: 1, max: 5 }),
      fc.constantFrom('msi', 'mesi', 'mesif'),
      (accesses, sets, ways, protocol) => {
        const set = { cores: 3, 'l1.size': sets * ways * 64, 'l1.ways': ways, protocol };
        const machine = createMachine({ machine: 'flat', set });
        for (const [core, number, write] of accesses) machine[write ? 'write' : 'read'](core, number * 64);
        expect(machine.counters().cores).toMatchObject(
          naiveBus(accesses, { cores: 3, sets, ways, exclusive: protocol !== 'msi' }),
        );
      },
    ),
  );
});

test.each(['flat', 'raccd-16', 'bullion-s'])('%s tells apart addresses that agree in their low 32 bits', (name) => {
  const machine = createMachine({ machine: name });
  for (const address of [0xf, 0x10000000f, 2 ** 52 + 0xf, 2 ** 52 + 0x40]) expect(machine.read(0, address)).toBe(false);
  expect(machine.read(0, 2 ** 52 + 0x7f)).toBe(true);
});

test('the first access to address 0 misses, and an access counts once for each line that it touches', () => {
  const machine = createMachine({ machine: 'flat' });
  expect(machine.read(0, 0)).toBe(false);
  machine.read(0, 0x9852fe, 4);
  machine.read(0, 0x9852fe, 2);
  expect(machine.counters()).toMatchObject({ accesses: 4, cores: { 0: { reads: 4, readMisses: 3 } } });
});

describe('a working set that fits has no misses on its second pass', () => {
  const small = { 'l1.size': 128 };
  test.each([
    ['16 banks', { 'llc.size': '256KiB' }, 4096],
    ['6 banks', { 'llc.size': '384KiB', 'llc.banks': 6 }, 6144],
    ['20 ways', { 'llc.size': '320KiB', 'llc.ways': 20, 'directory.ways': 20 }, 5120],
    ['12 MB', { 'llc.size': '12MB' }, 196608],
    ['a 1:8 directory', { 'llc.size': '2MiB', 'directory.ratio': 8 }, 4096],
  ])('%s', (_name, set, lines) => {
    const machine = createMachine({ set: { ...small, ...set } });
    for (let pass = 0; pass < 2; pass++) for (let line = 0; line < lines; line++) machine.read(0, line * 64);
    expect(machine.counters()).toMatchObject({ llc: { misses: lines, hits: lines }, directory: { evictions: 0 } });
    machine.read(0, lines * 64);
    expect(machine.counter('llc.evictions') + machine.counter('directory.evictions')).toBe(1);
  });
});

test.each([
  ['flat', 33],
  ['flat', 65],
  ['flat', 1024],
  ['raccd-16', 65],
  ['bullion-s', 288],
])('on %s one write invalidates the other sharers among %i cores', (name, cores) => {
  const machine = createMachine({ machine: name, set: { cores } });
  for (let core = 0; core < cores; core++) machine.read(core, 0);
  machine.write(cores - 1, 0);
  expect(total(machine, 'invalidations')).toBe(cores - 1);
});

test.each([2, 5, 8, 20, 32])('pseudo-LRU with %i ways never evicts the newest line, and uses every way', (ways) => {
  const tags = new TagArray({ sets: 1, ways }, 'plru');
  const victims = new Set();
  for (let key = 0; key < 4 * ways; key++) {
    const slot = tags.victim(0);
    if (key >= ways) victims.add(slot);
    if (key > 0) expect(tags.keyAt(slot)).not.toBe(key - 1);
    tags.install(slot, key);
  }
  expect(victims.size).toBe(ways);
});

test('the TLB is LRU over pages', () => {
  const machine = createMachine({ set: { 'tlb.entries': 2 } });
  for (const page of [0, 1, 0, 2, 0, 1]) machine.read(0, page * 4096);
  expect(machine.counter('tlb.misses')).toBe(4);
});
