// The kernels and figures are those of chapter 2 of Marathe, "Trace Based Performance Characterization and Optimization".
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/support/random.js';
import { longTest } from '../long.js';
import { profiled } from './profiled.js';

const cache = (size, ways) => ({ cores: 1, lineSize: 128, 'l1.size': size, 'l1.ways': ways });
const hitsAndMisses = ({ l1 }) => [l1.hits, l1.misses];
const kinds = ({ findings }) => findings.map(({ kind }) => kind);

describe('sum += A[i] + B[i] + C[i]', () => {
  function run(offset, padding) {
    const { load, report } = profiled(cache('128KiB', 2));
    const loads = ['A', 'B', 'C'].map(load);
    for (let i = 0; i < 8192; i++)
      for (const [k, at] of loads.entries()) at(0, offset + 8 * (k * (8192 + padding) + i));
    return report();
  }

  test('aligned arrays evict each other in a cycle', () => {
    const profile = run(0, 0);
    expect(hitsAndMisses(profile.total)).toEqual([0, 24576]);
    const evictors = (text) => profile.ref(text).evictors.map(({ ref, count, share }) => [ref[0], count, share]);
    expect(['A', 'B', 'C'].map(evictors)).toEqual([[['C', 8192, 1]], [['A', 7680, 1]], [['B', 7680, 1]]]);
    for (const text of 'ABC') expect(profile.ref(text).l1.spatialReuse).toBe(0.0625);
    expect(kinds(profile)).toEqual(['conflict-misses', 'conflict-misses', 'conflict-misses']);
  });

  test('padding leaves one miss a line, and no conflict', () => {
    const profile = run(0, 128);
    for (const text of 'ABC') expect(hitsAndMisses(profile.ref(text))).toEqual([7680, 512]);
    expect(new Set(kinds(profile))).toEqual(new Set(['streaming']));
  });

  test('arrays that start 8 bytes into a line give the published figures', () => {
    const plain = run(8, 0);
    expect(hitsAndMisses(plain.total)).toEqual([2, 24574]);
    expect(['A', 'B', 'C'].map((text) => plain.ref(text).l1.hits).sort()).toEqual([0, 1, 1]);
    expect(plain.total.l1.spatialReuse).toBeCloseTo(0.06251, 4);
    const { l1 } = run(8, 128).total;
    expect(l1).toMatchObject({ hits: 23037, misses: 1539, temporalHits: 0, spatialHits: 23037 });
  });
});

longTest('A[i][j] *= B[j][i] misses on every B, for its stride', () => {
  const { load, store, report } = profiled(cache('32KiB', 2));
  const [a, b, result] = [load('A'), load('B'), store('A=')];
  for (let i = 0; i < 1000; i++) {
    for (let j = 0; j < 999; j++) {
      a(0, 8 * (1000 * i + j));
      b(0, 8 * (1_000_000 + 1000 * j + i));
      result(0, 8 * (1000 * i + j));
    }
  }
  const profile = report();
  expect(['B', 'A', 'A='].map((text) => hitsAndMisses(profile.ref(text)))).toEqual([
    [0, 999000],
    [936500, 62500],
    [999000, 0],
  ]);
  expect(profile.ref('B').l1.spatialReuse).toBe(0.0625);
  expect(profile.ref('A').l1.spatialReuse).toBeCloseTo(1, 2);
  expect(profile.ref('A=').l1).toMatchObject({ spatialReuse: 1, temporalHits: 999000 });
  expect(profile.findings[0]).toMatchObject({ kind: 'long-stride', line: profile.ref('B').line });
});

test('arrays that fit have temporal hits from their second step on', () => {
  const { load, store, report } = profiled(cache('256KiB', 8));
  const [a, b, result, index] = [load('A'), load('B'), store('A='), load('ind')];
  for (let step = 0; step < 10; step++) {
    for (let i = 0; i < 10240; i++) {
      a(0, 8 * i);
      b(0, 8 * (10240 + i));
      result(0, 8 * i);
    }
    for (let j = 0; j < 1500; j++) index(0, 8 * 20480 + 4 * j, 4);
  }
  const { ref } = report();
  for (const text of 'AB') expect(ref(text).l1).toMatchObject({ hits: 101760, misses: 640, temporalHits: 92160 });
  expect(ref('ind').l1).toMatchObject({ hits: 14953, misses: 47, temporalHits: 13500 });
  expect(ref('A=').l1).toMatchObject({ hits: 102400, misses: 0, temporalHits: 102400 });
});

test('random reads are irregular, and repeated sweeps of a large array are capacity misses', () => {
  const random = new Random(1);
  const diagnose = (addressOf) => {
    const { profiler, load, report } = profiled(cache('4KiB', 2));
    profiler.arrayCreated({ name: 'x', address: 0, bytes: 1 << 16, elementSize: 8 });
    const at = load('x[i]');
    for (let i = 0; i < 3 * 8192; i++) at(0, 8 * addressOf(i));
    return report().findings;
  };
  expect(diagnose(() => random.below(8192))).toMatchObject([{ kind: 'irregular-access', array: 'x' }]);
  expect(diagnose((i) => i % 8192)).toMatchObject([
    { kind: 'capacity-misses', message: expect.stringContaining('about 3 times') },
  ]);
});

test('the second level has its own reuse and evictors', () => {
  const { load, report } = profiled({ cores: 1, 'l1.size': 64, 'l1.ways': 1, 'l2.size': 128, 'l2.ways': 2 });
  const [a, b, c] = ['A', 'B', 'C'].map(load);
  a(0, 0);
  a(0, 8);
  b(0, 64);
  a(0, 8);
  b(0, 72);
  c(0, 128);
  const { ref } = report();
  expect(ref('A').l2).toEqual({
    hits: 1,
    misses: 1,
    temporalHits: 1,
    spatialHits: 0,
    evictions: 1,
    spatialReuse: 0.25,
  });
  expect(ref('B').l2).toMatchObject({ temporalHits: 0, spatialHits: 1 });
  expect(ref('A').evictors.map(({ level, ref, count }) => [level, ref[0], count])).toEqual([
    [1, 'B', 2],
    [2, 'C', 1],
  ]);
});
