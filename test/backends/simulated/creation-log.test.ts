import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CreationLog } from '../../../src/backends/simulated/engine/creation-log.js';
import { IntList } from '../../../src/backends/simulated/engine/int-list.js';
import { arrayOf, blockOf, isWritten, MapBlocks } from '../../../src/backends/simulated/engine/map-blocks.js';

const numbersOf = ({ items, size }) => [...items.subarray(0, size)];

function listOf(numbers) {
  const list = new IntList();
  for (const number of numbers) list.push(number);
  return list;
}

test('a log gives back each record as a map of them does, in any order and across its chunks', () => {
  const step = fc.record({
    task: fc.nat(11).map((n) => 16 * (1 + n ** 5)),
    blocks: fc.array(fc.nat(), { maxLength: 40, size: 'max' }),
    edges: fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 20, size: 'max' }),
  });
  fc.assert(
    fc.property(fc.constantFrom(2, 16, 100), fc.array(step, { maxLength: 30, size: 'max' }), (chunkWords, steps) => {
      const log = new CreationLog(chunkWords);
      const records = new Map();
      const found: any[] = [];
      const expected: any[] = [];
      for (const { task, blocks, edges } of steps) {
        found.push(log.has(task));
        expected.push(records.has(task));
        if (records.has(task)) {
          const lists = [listOf([7]), listOf([])] as const;
          log.take(task, ...lists);
          found.push([log.argumentWords(task), ...lists.map(numbersOf)]);
          const record = records.get(task);
          expected.push([record.edges.length, [7, ...record.blocks], record.edges.flat()]);
          records.delete(task);
        } else {
          log.add(task, edges.length, listOf(blocks));
          records.set(task, { blocks, edges });
        }
        // After a record has been taken, these belong to none.
        for (const [predecessor, cell] of edges) log.addEdge(predecessor, cell);
        found.push(log.heldBlocks);
        expected.push([...records.values()].flatMap((record) => record.blocks).length);
      }
      expect(found).toEqual(expected);
    }),
    { numRuns: 60 },
  );
});

test("a spawn's blocks are listed once each, in the order of their first use, and written if any use wrote", () => {
  const use = fc.tuple(fc.nat(7), fc.oneof(fc.nat(200), fc.nat(2 ** 20)), fc.boolean());
  // A tall block makes the table grow, and a short spawn after it makes it shrink.
  const tall = Array.from({ length: 1400 }, (_, i) => [i % 7, 64 * (i % 700), i % 3 === 0] as const);
  const spawn = fc.oneof(
    { arbitrary: fc.array(use, { maxLength: 40, size: 'max' }), weight: 9 },
    { arbitrary: fc.constant(tall), weight: 1 },
  );
  fc.assert(
    fc.property(fc.constantFrom(30, 2 ** 29), fc.array(spawn, { maxLength: 6 }), (lastNumber, spawns) => {
      const blocks = new MapBlocks(lastNumber);
      for (const uses of spawns) {
        const written = new Map();
        blocks.clear();
        for (const [array, byte, write] of uses) {
          blocks.use(array, byte, write);
          const key = `${array} ${Math.floor(byte / 64)}`;
          written.set(key, written.get(key) || write);
        }
        const entries = numbersOf(blocks.entries);
        expect(entries.map((entry) => [`${arrayOf(entry)} ${blockOf(entry)}`, isWritten(entry)])).toEqual([...written]);
      }
    }),
    { numRuns: 60 },
  );
});

test('a list that was once long gives its memory back after a short use', () => {
  const list = new IntList();
  list.extend(100_000);
  list.clear();
  list.push(5);
  expect([numbersOf(list), list.items.length]).toEqual([[5], 100_000]);
  list.clear();
  expect(list.items.length).toBeLessThan(100);
});
