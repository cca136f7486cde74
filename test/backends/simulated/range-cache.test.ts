import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeCaches, RangeWalks } from '../../../src/backends/simulated/footprint/range-cache.js';

/** A list of ranges, from the least recently used one on. */
function naiveCache(capacity) {
  let held: any[] = [];
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const walked = ({ size, passes }) => Math.ceil(size * Math.min(1, passes));
  return (task) => {
    if (sum(task.map(walked)) > capacity) {
      held = [];
      return sum(task.map(({ passes, weight }) => passes * weight));
    }
    const missing = (range) =>
      Math.max(0, walked(range) - (held.find(({ start }) => start === range.start)?.size ?? 0));
    const misses = sum(task.map((range) => (missing(range) / Math.max(1, range.size)) * range.weight));
    for (const range of task.filter(walked)) {
      held = [...held.filter(({ start }) => start !== range.start), { start: range.start, size: walked(range) }];
      while (sum(held.map(({ size }) => size)) > capacity) held.shift();
    }
    return misses;
  };
}

const range = fc.record({
  // Some starts differ only beyond 32 bits.
  start: fc.tuple(fc.nat(30), fc.nat(2)).map(([low, high]) => low * 4096 + high * 2 ** 32),
  size: fc.nat(12),
  passes: fc.constantFrom(0, 0.3, 1, 2.5),
  weight: fc.nat(9),
});

test('each cache of ranges misses as a list in order of use does', () => {
  const tasks = fc.array(fc.tuple(fc.nat(1), fc.array(range, { maxLength: 12 })), { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(fc.constantFrom(0, 20.5, 60, 150, 1000), tasks, (capacity, tasks) => {
      const [caches, walks] = [new RangeCaches(2, capacity), new RangeWalks()];
      const misses = tasks.map(([cache, ranges]) => {
        walks.clear();
        for (const { start, size, passes, weight } of ranges) walks.add(start, size, passes, weight);
        return caches.misses(cache, walks);
      });
      const naive = [naiveCache(capacity), naiveCache(capacity)];
      expect(misses).toEqual(tasks.map(([cache, ranges]) => naive[cache](ranges)));
    }),
    { numRuns: 60 },
  );
});
