import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { misses, nodes, range, rig } from './rig.js';

const many = (cores) => ({ extends: 'flat', cores, protocol: 'msi', l1: { size: 64, ways: 1 } });

function recordedAfter(cores, sharers, readers, set = {}) {
  const bench = rig(many(cores), { 'directory.sharers': sharers, ...set });
  bench.readAll(readers);
  return bench.recorded();
}

describe("the Cenju-4 paper's five readers", () => {
  const readers = [0, 4, 5, 32, 164];

  test('are exact as four pointers, and twelve nodes as a bit pattern', () => {
    expect(recordedAfter(1024, 'bit-pattern', readers.slice(0, 4))).toEqual([0, 4, 5, 32]);
    expect(recordedAfter(1024, 'bit-pattern', readers)).toEqual([0, 4, 5, 32, 36, 37, 128, 132, 133, 160, 164, 165]);
  });

  test.each([
    ['hierarchical', 1024, 16],
    ['origin', 512, 24],
    ['coarse', 1024, 96],
    ['limited-b', 1024, 1024],
  ])('under %s among %i are %i nodes', (sharers, cores, count) => {
    expect(recordedAfter(cores, sharers, readers)).toHaveLength(count);
  });
});

test("the Origin's vector is exact in one octant and coarse across two", () => {
  expect(recordedAfter(512, 'origin', [64, 127])).toEqual([64, 127]);
  expect(recordedAfter(512, 'origin', [64, 127, 128])).toEqual([...range(8, 64), ...range(16, 120)]);
});

test('the Origin sends a node one invalidation, which both its CPUs obey', () => {
  const bench = rig('origin-2000', { cores: 8 });
  bench.readAll([2, 3, 4, 7]);
  expect(bench.write(7).snooped).toEqual([1, 2, 3]);
  const { cores, directory } = bench.counters();
  expect(cores.map(({ invalidations }) => invalidations)).toEqual([0, 0, 1, 1, 1, 0, 0, 0]);
  // The writer's neighbour never had the line.
  expect(directory).toMatchObject({ invalidations: 3, uselessInvalidations: 1, bitsPerLine: 16 });
});

test('a third reader of two pointers displaces the oldest, sets broadcast, or traps', () => {
  const after = (sharers) => {
    const bench = rig(nodes(8), { 'directory.sharers': sharers, 'directory.pointers': 2 });
    const third = bench.readAll([1, 2, 3])[2];
    return [bench.recorded(), third.messages, bench.counters().directory.traps];
  };
  expect(after('limited-nb')).toEqual([[2, 3], 4, 0]);
  expect(after('limited-b')).toEqual([range(8), 2, 0]);
  expect(after('limitless')).toEqual([[1, 2, 3], 2, 1]);
});

test('a random victim depends on the seed alone', () => {
  const left = (seed) => {
    const bench = rig(nodes(16), { 'directory.sharers': 'limited-nb', 'limited.victim': 'random' }, { seed });
    bench.readAll(range(16));
    return bench.recorded().join();
  };
  expect(left(1)).toBe(left(1));
  expect(new Set(range(5).map(left)).size).toBeGreaterThan(1);
});

test('two readers thrash one pointer', () => {
  const counted = (set) => {
    const bench = rig(nodes(8), set);
    bench.readAll([1, 2, 1, 2]);
    return [misses(bench.counters()), bench.counters().directory.displacements];
  };
  expect(counted({})).toEqual([2, 0]);
  expect(counted({ 'directory.sharers': 'limited-nb', 'directory.pointers': 1 })).toEqual([4, 3]);
});

test('an invalidation is useless if it finds no copy, also after a silent eviction', () => {
  const bench = rig(nodes(8), { 'directory.sharers': 'coarse', 'coarse.group': 4 });
  bench.readAll([1, 2]);
  bench.evict(2);
  expect(bench.write(5).snooped).toEqual([0, 1, 2, 3]);
  expect(bench.counters().directory).toMatchObject({ invalidations: 4, uselessInvalidations: 3, bitsPerLine: 2 });
});

test.each([
  ['full-map', 64],
  ['limited-nb', 4 * 6 + 3],
  ['limited-b', 4 * 6 + 3 + 1],
  ['coarse', 32],
  ['origin', 64],
  ['bit-pattern', 4 + 4 + 2 + 32 + 1],
  ['hierarchical', 3 * 4],
  ['chained', 6 + 1],
  ['sci', 6 + 1],
  ['limitless', 4 * 6 + 3 + 3],
])('an entry of %s among 64 caches has %i bits', (sharers, bits) => {
  expect(rig(many(64), { 'directory.sharers': sharers }).counters().directory.bitsPerLine).toBe(bits);
});

test.each(['limited-b', 'coarse', 'origin', 'bit-pattern', 'hierarchical'])(
  '%s covers its sharers among 500 caches, each once',
  (name) => {
    const { sharers } = rig(many(500), { 'directory.sharers': name }).machine.hardware.configured[0].directory;
    const into = new Int32Array(500);
    const steps = fc.array(fc.tuple(fc.nat(1), fc.nat(499), fc.nat(3)), { maxLength: 30, size: 'max' });
    fc.assert(
      fc.property(steps, (moves) => {
        const truth = [new Set(), new Set()];
        for (const entry of [0, 1]) sharers.clear(entry);
        for (const [entry, agent, kind] of moves) {
          const leaver = [...truth[entry]].at((agent % 3) - 1) ?? agent;
          if (kind > 0) sharers.add(entry, agent);
          else sharers.remove(entry, leaver);
          if (kind > 0) truth[entry].add(agent);
          else truth[entry].delete(leaver);
          const count = sharers.list(entry, into);
          const listed = new Set(into.subarray(0, count));
          if (listed.size !== count || sharers.isEmpty(entry) !== (count === 0)) return false;
          if (![...truth[entry]].every((sharer) => listed.has(sharer))) return false;
        }
        return true;
      }),
    );
  },
);

describe('a singly linked chain', () => {
  const chain = () => {
    const bench = rig(nodes(8), { 'directory.sharers': 'chained', flow: 'intervention' });
    bench.readAll([1, 2, 3, 4]);
    return bench;
  };

  test('is invalidated from its head, one after the other', () => {
    expect(chain().write(5)).toMatchObject({ snooped: [4, 3, 2, 1], messages: 2 + 5, cycles: 700 });
  });

  test('loses its tail with an evicted copy', () => {
    const bench = chain();
    expect(bench.evict(3)).toBe(3);
    expect(bench.recorded()).toEqual([4]);
    expect([4, 1].map((core) => bench.read(core).messages)).toEqual([0, 2]);
  });
});

describe('an SCI list', () => {
  const list = (purge = 'serial') => {
    const bench = rig(nodes(8), { 'directory.sharers': 'sci', 'sci.purge': purge, flow: 'strict' });
    expect(bench.readAll([1, 2, 3, 4]).map(({ messages }) => messages)).toEqual([2, 4, 4, 4]);
    return bench;
  };

  test.each([
    ['serial', 6, 6],
    ['acknowledged', 6, 4],
    ['forwarded', 4, 4],
  ])('is purged %s in %i messages, %i of them in series', (purge, messages, path) => {
    // Beside the round trip to the home.
    expect(list(purge).write(4)).toMatchObject({
      snooped: [3, 2, 1],
      messages: 2 + messages,
      cycles: 100 * (2 + path),
    });
  });

  test('loses only an evicted copy, which tells both neighbours', () => {
    const bench = list();
    expect([bench.evict(2), bench.evict(4), bench.evict(1)]).toEqual([4, 4, 2]);
    expect(bench.recorded()).toEqual([3]);
  });

  test('moves a writer to its head first', () => {
    expect(list().write(2).messages).toBe(2 + 4 + 2 + 6);
  });
});
