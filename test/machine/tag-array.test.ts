import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TagArray } from '../../src/machine/parts/cache/tag-array.js';

test('tags find and evict as lists in order of use do, however their slots are numbered', () => {
  const shape = fc.record({
    unit: fc.nat(2),
    sets: fc.constantFrom(1, 3, 1024, 1030),
    ways: fc.constantFrom(1, 2, 5, 8, 20),
  });
  const step = fc.record({ set: fc.nat(1), tag: fc.nat(24), high: fc.boolean(), clears: fc.nat(5) });
  fc.assert(
    fc.property(shape, fc.array(step, { minLength: 150, maxLength: 150 }), ({ unit, sets, ways }, steps) => {
      const tags = new TagArray({ sets, ways }, 'lru', unit + 1);
      const lists = new Map<number, number[]>();
      const expected: unknown[] = [];
      const actual: unknown[] = [];
      for (const { set: side, tag, high, clears } of steps) {
        // Keys that differ only above bit 32 have the same mark.
        const key = side * (sets - 1) + sets * (tag + (high ? 2 ** 32 : 0));
        const set = tags.setOf(key, unit);
        const list = lists.get(set) ?? [];
        const slot = tags.find(set, key);
        const victim = tags.victim(set);
        actual.push([tags.keyAt(victim), slot >= 0]);
        expected.push([list.length === ways ? list[0] : -1, list.includes(key)]);
        const others = list.filter((other) => other !== key);
        if (slot < 0) tags.install(victim, key);
        else if (clears === 0) tags.clear(slot);
        else tags.touch(slot);
        lists.set(set, slot >= 0 && clears === 0 ? others : [...others, key].slice(-ways));
      }
      expect(actual).toEqual(expected);
    }),
    { numRuns: 60 },
  );
});
