import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MOST_ACCOUNTS } from '../../src/analysis/profile/ledger.js';
import { count, NONE, profiled, sum } from './profiled.js';

const accesses = fc.array(
  fc.record({ core: fc.nat(3), address: fc.nat(700), size: fc.constantFrom(1, 4, 8, 40), write: fc.boolean() }),
  { minLength: 50, maxLength: 300 },
);

function play(list, set, options?) {
  const bench = profiled(set, options);
  const refs = [0, 1, 2].map((i) => [bench.load(`r${i}`), bench.store(`w${i}`)]);
  for (const [i, { core, address, size, write }] of list.entries()) refs[i % 3][Number(write)](core, address, size);
  return { ...bench, profile: bench.report() };
}

const small = { 'l1.size': 256, 'l1.ways': 2 };
const sockets = { ...small, 'l2.size': 512, 'l2.ways': 2, 'llc.size': 512, 'llc.ways': 2, 'numa.nodes': 2 };

test.each([
  ['one level', { ...small, 'directory.entries': 8 }, 'full'],
  ['sockets and switches', { ...sockets, 'numa.nodesPerModule': 1, pageSize: 128 }, 'full'],
  [
    'uncached remote pages',
    { ...small, 'numa.nodes': 2, pageSize: 128, 'tlb.entries': 2, placement: 'access-counter', 'paging.driver': 'gpu' },
    'full',
  ],
  ['private pages', { ...small, 'llc.size': 1024, 'tlb.entries': 2, pageSize: 128 }, 'pt'],
])("every table adds up to the machine's own counters: %s", (_name, set, coherence) => {
  fc.assert(
    fc.property(accesses, (list) => {
      const { machine, profile } = play(list, set, { coherence });
      const { cores, traffic, memory, accesses } = machine.counters();
      const { local, remote } = memory;
      expect(profile.total).toMatchObject({ accesses, traffic: traffic.total, memory: { local, remote } });
      expect(profile.cores.map(({ l1, upgrades }) => [l1.misses, l1.evictions, upgrades])).toEqual(
        cores.map((core) => [core.readMisses + core.writeMisses, core.evictions, core.upgrades]),
      );
      expect(profile.total.caused).toEqual(profile.total.received);
      for (const table of [profile.kernels, profile.arrays, profile.lines, profile.refs, profile.cores]) {
        expect(sum(table.map(({ l1 }) => l1.hits + l1.misses))).toBe(accesses);
        expect(sum(table.map((row) => row.traffic.DTC.bytes))).toBe(traffic.total.DTC.bytes);
      }
      if ('l2.size' in set) return;
      expect(profile.cores.map(({ received }) => count(received))).toEqual(cores.map((core) => core.invalidations));
    }),
    { numRuns: 25 },
  );
});

test.each([16, 64, 256])(
  'sharing and reuse equal those of a model with sets of bytes, on %i-byte lines',
  (lineSize) => {
    fc.assert(
      fc.property(accesses, (list) => {
        const held = [0, 1, 2, 3].map(() => new Map<number, Set<number>>());
        const everHeld = new Set();
        const model = { trueUnlocked: 0, falseInRegion: 0, temporalHits: 0, coherenceMisses: 0 };
        for (const { core, address, size, write } of list) {
          const all = Array.from({ length: size }, (_, i) => address + i);
          for (const line of new Set(all.map((byte) => Math.floor(byte / lineSize)))) {
            const bytes = all.filter((byte) => Math.floor(byte / lineSize) === line);
            const own = held[core].get(line);
            if (bytes.every((byte) => own?.has(byte))) model.temporalHits++;
            if (!own && everHeld.has(`${core} ${line}`)) model.coherenceMisses++;
            everHeld.add(`${core} ${line}`);
            held[core].set(line, new Set([...(own ?? []), ...bytes]));
            for (const other of held.filter((cache, i) => write && i !== core && cache.has(line))) {
              model[bytes.some((byte) => other.get(line).has(byte)) ? 'trueUnlocked' : 'falseInRegion']++;
              other.delete(line);
            }
          }
        }
        const { temporalHits, coherenceMisses, ...classes } = model;
        const { total } = play(list, { lineSize }).profile;
        expect(total).toMatchObject({ caused: { ...NONE, ...classes }, l1: { temporalHits }, coherenceMisses });
      }),
      { numRuns: 20 },
    );
  },
);

test('a trace with too many instructions keeps its totals, and says what it merged', () => {
  const { load, report } = profiled();
  const instructions = MOST_ACCOUNTS + 10;
  for (let i = 0; i < instructions; i++) load('x')(0, 0);
  const { refs, notes } = report();
  expect(refs).toHaveLength(101);
  expect(refs.at(-1)).toMatchObject({ name: '(others)', accesses: instructions - 100 });
  expect(notes).toEqual([expect.stringContaining('65,536')]);
});
