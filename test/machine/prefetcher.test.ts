import { describe, expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';

/** A miss takes 100 cycles beyond the 1 of a hit. */
const flat = (set) =>
  createMachine({
    machine: 'flat',
    set: { 'directory.latency': 0, 'directory.occupancy': 0, 'memory.latency': 100, 'core.outstanding': 4, ...set },
  });
const stream = (set = {}) => flat({ 'prefetch.kind': 'stream', ...set });

/** The cycles of each further round, once 200 have passed. */
function pace(machine, round) {
  for (let i = 0; i < 200; i++) round(i);
  const before = machine.clocks[0];
  for (let i = 200; i < 400; i++) round(i);
  return (machine.clocks[0] - before) / 200;
}

const reading = (machine, streams) =>
  pace(machine, (i) => {
    for (let each = 0; each < streams; each++) machine.read(0, each * 2 ** 20 + i * 64);
  });

describe('the stream prefetcher', () => {
  test('leaves the first misses of a stream to the core', () => {
    const machine = stream({ 'prefetch.training': 3 });
    const clocks = [0, 1, 2, 3, 4].map((line) => {
      machine.read(0, line * 64);
      return machine.clocks[0];
    });
    expect(clocks).toEqual([101, 202, 303, 304, 305]);
  });

  test('brings one stream at a latency for each distance', () => {
    expect(reading(stream({ 'prefetch.distance': 5 }), 1)).toBeCloseTo(100 / 5);
  });

  test('shares its depth among the streams', () => {
    expect(reading(stream({ 'prefetch.distance': 5, 'prefetch.depth': 20 }), 2)).toBeCloseTo(100 / 5);
    expect(reading(stream({ 'prefetch.distance': 5, 'prefetch.depth': 8 }), 4)).toBeCloseTo((4 * 100) / 8);
  });

  test('follows a stream downwards, and a stream of stores', () => {
    const [down, stores] = [stream({ 'prefetch.depth': 10 }), stream({ 'prefetch.depth': 10 })];
    expect(pace(down, (i) => down.read(0, (400 - i) * 64))).toBeCloseTo(10);
    expect(pace(stores, (i) => stores.write(0, i * 64))).toBeCloseTo(10);
  });

  test('learns nothing from more streams than it can follow', () => {
    expect(reading(stream({ 'prefetch.streams': 2 }), 3)).toBe(3 * 101);
  });

  test('leaves scattered stores to the fill buffers', () => {
    const machine = stream();
    expect(pace(machine, (i) => machine.write(0, i * 640))).toBeCloseTo(101 / 4);
  });

  test('has keys only where it is chosen', () => {
    expect(() => flat({ 'prefetch.depth': 8 })).toThrow(/set prefetch.kind=stream too/);
  });
});

test('with no prefetcher every load blocks, and stores still overlap', () => {
  const machine = flat({ 'prefetch.kind': 'none' });
  expect(reading(machine, 1)).toBe(101);
  expect(pace(machine, (i) => machine.write(0, 2 ** 24 + i * 64))).toBeCloseTo(101 / 4);
});
