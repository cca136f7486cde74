import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { parseValue } from '../../src/cli/flags.js';
import { ProgressBar } from '../../src/cli/progress.js';

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm');
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

function written(isTTY, milliseconds) {
  const writes = [];
  const bar = new ProgressBar('tasks', { isTTY, columns: 80, write: (text) => writes.push(text) });
  bar.update({ done: 500, total: 1500 });
  vi.advanceTimersByTime(milliseconds);
  bar.stop();
  return writes;
}

test('a short run shows no bar', () => {
  expect(written(true, 500)).toEqual([]);
});

test('a terminal gets a bar that is wiped at the end', () => {
  expect(written(true, 61_000).slice(-2)).toEqual([
    `\r\x1b[K${'█'.repeat(10)}${'░'.repeat(20)}  500 of 1,500 tasks  1:01\r`,
    '\r\x1b[K',
  ]);
});

test('a log gets a plain line now and then', () => {
  expect(written(false, 31_000)).toEqual(['500 of 1,500 tasks  0:15\n', '500 of 1,500 tasks  0:30\n']);
});

test('a value is JSON where it can be, and keeps digits that a number would lose', () => {
  const texts = ['3', '.5', '1e3', 'true', '[1,2]', '"3"', '32KiB', '007', '', '9007199254740993'];
  expect(texts.map(parseValue)).toEqual([3, 0.5, 1000, true, [1, 2], '3', '32KiB', '007', '', '9007199254740993']);
});
