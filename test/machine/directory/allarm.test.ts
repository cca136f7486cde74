import fc from 'fast-check';
import { expect, test } from 'vitest';
import { misses, rig } from './rig.js';

const [A, B, C] = [0, 64, 128];
const small = (allocation, set = {}) =>
  rig('allarm-16', {
    cores: 4,
    'l2.size': '32KiB',
    'directory.entries': 2,
    'directory.ways': 2,
    'directory.allocation': allocation,
    ...set,
  });

test.each([
  ['always', {}, 4, 4, 2],
  ['allarm', {}, 3, 0, 0],
  ['allarm', { 'allarm.ranges': '0x40-0x80' }, 3, 2, 0],
])("the home's own reads under %s %o", (allocation, set, missed, allocations, evictions) => {
  const bench = small(allocation, set);
  for (const address of [A, B, C, A]) bench.read(0, address);
  expect(misses(bench.counters())).toBe(missed);
  expect(bench.counters().directory).toMatchObject({ allocations, evictions });
});

test('the first remote reader probes the home, and gets what it wrote', () => {
  const bench = small('allarm');
  bench.write(0);
  bench.readAll([1, 2]);
  expect(bench.counters().directory).toMatchObject({ allocations: 1, probes: 1, hiddenProbes: 0 });
});

test('a probe that misses hides behind memory, unless that is faster', () => {
  const read = (allocation, set) => {
    const bench = small(allocation, set);
    return [bench.read(1).cycles, bench.counters().directory.hiddenProbes];
  };
  expect(read('allarm')).toEqual([read('always')[0], 1]);
  expect(read('allarm', { 'memory.latency': 1 })).toEqual([read('always', { 'memory.latency': 1 })[0] + 1, 0]);
});

test('with only remote accesses it evicts as the baseline does, and probes for each entry', () => {
  const accesses = fc.array(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.nat(4), fc.boolean()), { minLength: 30 });
  fc.assert(
    fc.property(accesses, (steps) => {
      const [base, allarm] = ['always', 'allarm'].map((allocation) => {
        const bench = small(allocation);
        for (const [core, line, write] of steps) bench[write ? 'write' : 'read'](core, 64 * line);
        return bench.counters().directory;
      });
      expect(allarm).toMatchObject({
        evictions: base.evictions,
        allocations: base.allocations,
        probes: base.allocations,
      });
    }),
    { numRuns: 10 },
  );
});

test('the baseline hears of exclusive evictions, and not of shared ones', () => {
  const notices = (readers) => {
    const bench = rig('allarm-16', { cores: 4, 'l2.size': 0, 'l1.size': 1024, 'l1.ways': 16 });
    bench.readAll(readers);
    return bench.evict(1);
  };
  expect([notices([1]), notices([1, 2])]).toEqual([1, 0]);
});
