import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HomeSums } from '../../../src/scheduling/policy/home-sums.js';

test('sums by home are those of a plain table, and list the homes that have any in rising order', () => {
  const additions = fc.array(fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 99 })));
  fc.assert(
    fc.property(fc.array(additions, { maxLength: 3 }), (rounds) => {
      const [sums, copy] = [new HomeSums(6), new HomeSums(6)];
      for (const round of rounds) {
        const table = [0, 0, 0, 0, 0, 0];
        sums.clear();
        for (const [home, bytes] of round) {
          sums.add(home, bytes);
          table[home] += bytes;
        }
        copy.copy(sums);
        expect(table.map((_, home) => copy.of(home))).toEqual(table);
        expect([...sums.homes.subarray(0, sums.count)]).toEqual([...table.keys()].filter((home) => table[home] > 0));
      }
    }),
  );
});
