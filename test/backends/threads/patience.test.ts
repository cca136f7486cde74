import { expect, test } from 'vitest';
import { Patience } from '../../../src/backends/threads/patience.js';

/** Whether spawn still waits at each of these times, in milliseconds, while no task ends. */
function waitsAt(situation, ...times) {
  const patience = new Patience();
  return times.map((now) => patience.lasts({ finished: 0, loading: false, anyAsleep: false, ...situation }, now));
}

test('an idle worker widens a narrow window only', () => {
  expect([5000, 1e5].flatMap((unfinished) => waitsAt({ unfinished, anyAsleep: true }, 0))).toEqual([false, true]);
});

test('the wider the window, the longer a stall must last; but no wait lasts for ever', () => {
  const times = [0, 200, 11_000, 22_000];
  expect(waitsAt({ unfinished: 5000 }, ...times)).toEqual([true, false, false, false]);
  expect(waitsAt({ unfinished: 5000, loading: true }, ...times)).toEqual([true, true, false, false]);
  expect(waitsAt({ unfinished: 1.5e6 }, ...times)).toEqual([true, true, false, false]);
  expect(waitsAt({ unfinished: 3e6 }, ...times)).toEqual([true, true, true, false]);
});
