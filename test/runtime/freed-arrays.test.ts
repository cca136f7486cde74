import { expect, test } from 'vitest';
import { FreedArrays } from '../../src/runtime/freed-arrays.js';

test('freeing an array after each task costs sweeps in proportion to the tasks, and releases them in order', () => {
  const inFlight = { count: 0, next: 0, numberAt: () => 4000 };
  const freed = new FreedArrays(inFlight as any);
  let swept = 0;
  for (let id = 1; id <= 60_000; id++) {
    inFlight.count = inFlight.next = id;
    if (freed.add({ id, length: 8, Type: Float64Array } as any)) swept += inFlight.count;
  }
  expect(swept).toBeLessThanOrEqual(64 * 60_000);
  const released: number[] = [];
  for (let storage = freed.takeUnused(); storage; storage = freed.takeUnused()) released.push(storage.id);
  expect(released).toEqual(Array.from({ length: 4000 }, (_, index) => index + 1));
});
