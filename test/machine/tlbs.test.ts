import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tlbs } from '../../src/machine/parts/memory/tlbs.js';

test('TLBs hit and evict as lists in order of use do', () => {
  const shape = fc.record({ sets: fc.constantFrom(1, 2, 3), ways: fc.constantFrom(1, 2, 7) });
  const step = fc.record({ core: fc.nat(1), page: fc.nat(20), high: fc.boolean(), clears: fc.nat(5) });
  fc.assert(
    fc.property(shape, fc.array(step, { minLength: 200, maxLength: 200 }), ({ sets, ways }, steps) => {
      const tlbs = new Tlbs(2, sets * ways, ways);
      const lists = new Map<string, number[]>();
      const expected: boolean[] = [];
      const actual: boolean[] = [];
      for (const { core, page: low, high, clears } of steps) {
        // Pages that differ only above bit 32 share a bucket.
        const page = low + (high ? 2 ** 40 : 0);
        const set = `${core} ${page % sets}`;
        const list = lists.get(set) ?? [];
        const slot = tlbs.use(core, page);
        actual.push(slot >= 0);
        expected.push(list.includes(page));
        const others = list.filter((other) => other !== page);
        if (slot < 0) tlbs.fill(core, tlbs.victim(core, page), page);
        else if (clears === 0) tlbs.clear(core, slot);
        lists.set(set, slot >= 0 && clears === 0 ? others : [...others, page].slice(-ways));
      }
      expect(actual).toEqual(expected);
    }),
    { numRuns: 60 },
  );
});
