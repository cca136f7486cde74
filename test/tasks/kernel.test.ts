import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { arg, defineKernel, taskloop } from '../../src/index.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

test('the compiler accepts correct use of the built types, and rejects each misuse', () => {
  const { status, stdout } = spawnSync(path('../../node_modules/.bin/tsc'), ['-p', path('.')], { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test.each([
  [{ module: undefined }, 'module must be import.meta.url'],
  [{ name: '' }, 'name must be a string'],
  [{ run: async () => {} }, 'plain function'],
  [{ args: { x: Float64Array } }, 'declare argument "x"'],
  [{ args: { x: arg.value } }, 'declare argument "x"'],
  [{ costs: () => ({}) }, 'did you mean "cost"'],
])('defineKernel refuses %o', (change: any, message) => {
  expect(() => defineKernel({ module: import.meta.url, name: 'k', args: {}, run() {}, ...change })).toThrow(message);
});

test('arg refuses what is no typed array type or operator', () => {
  expect(() => arg.in(Array as any)).toThrow('arg.in: expected a typed array type');
  expect(() => arg.reduction(Float64Array, 'summ' as any)).toThrow('did you mean "sum"');
});

test('taskloop covers its range once, with a shorter last piece', () => {
  const pieces = (range) => {
    const spawned = [];
    const rt = { workers: 2, spawn: (_, args) => spawned.push(args) };
    taskloop(rt, {} as any, range, (start, end) => `${start}-${end}` as any);
    return spawned.join(' ');
  };
  expect(pieces({ start: 3, end: 10, grain: 3 })).toBe('3-6 6-9 9-10');
  expect(pieces({ end: 16 })).toBe('0-2 2-4 4-6 6-8 8-10 10-12 12-14 14-16');
  expect(pieces({ end: 0 })).toBe('');
  expect(() => pieces({ end: 4, grain: 0 })).toThrow('grain');
  expect(pieces({ start: 1, end: 0 })).toBe('');
  expect(pieces({ end: -7, grain: 2 })).toBe('');
  expect(() => pieces({ end: Number.NaN })).toThrow('end');
});
