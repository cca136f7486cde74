import { expect, test } from 'vitest';
import { judge, rankings, top } from '../../src/analysis/profile/accuracy.js';
import { parseLossy } from '../../src/analysis/profile/lossy.js';
import { profiled } from './profiled.js';

const scores = (counts) => new Map<string, number>(Object.entries(counts));
const metric = ({ lossy }: any, name) => lossy.accuracy.find((row) => row.metric === name);

test('coverage and false positives', () => {
  const full = scores({ a: 50, b: 30, c: 20, d: 0 });
  expect(judge(full, top(full, 2), ['a', 'd'])).toEqual({ coverage: 0.625, falsePositives: 1 });
  expect(judge(scores({}), [], ['a'])).toEqual({ coverage: null, falsePositives: 1 });
});

test('the lists of true and false sharing have thresholds', () => {
  const lists = rankings(
    scores({ a: 900, b: 10, c: 90, d: 0 }),
    scores({ a: 1799, b: 500, c: 180, d: 60 }),
    scores({}),
  );
  expect(lists['true sharing'].list).toEqual(['a', 'c']);
  expect(lists['false sharing'].list).toEqual(['b', 'c']);
});

/** Core 1 loads word 0, which misses, and word 1, which hits; then core 0 stores word 1. */
function readTwoStoreOne(lossy, seed = 1) {
  const { load, store, report } = profiled({}, { lossy, seed });
  const [first, second, write] = [load('x[0]'), load('x[1]'), store('x[1]=')];
  for (let i = 0; i < 5000; i++) {
    first(1, 0);
    second(1, 8);
    write(0, 8);
  }
  return report();
}

test('true sharing looks false once the hits are filtered out', () => {
  const profile = readTwoStoreOne('targeted@8');
  expect(profile.total.caused).toMatchObject({ trueUnlocked: 5000, falseInRegion: 0 });
  expect(profile.lossy).toMatchObject({ loads: { all: 10000, kept: 5000 }, stores: { all: 5000, kept: 5000 } });
  const picked = [{ name: 'test.ts:3', lossy: 5000, full: 0 }];
  expect(metric(profile, 'false sharing')).toMatchObject({ falsePositives: 1, picked });
  expect(metric(profile, 'true sharing').coverage).toBe(0);
  expect(metric(profile, 'invalidations caused')).toMatchObject({ coverage: 1, falsePositives: 0 });
  expect(metric(profile, 'load coherence misses').picked).toEqual([{ name: 'test.ts:1', lossy: 4999, full: 4999 }]);
});

test.each([
  ['pmu', 500, 500],
  ['pmu:4', 125, 125],
  ['targeted:20@8', 5000, 250],
])('%s keeps about %i loads and %i stores, and still finds the store', (method, loads, stores) => {
  const profile = readTwoStoreOne(method);
  expect(Math.abs(profile.lossy.loads.kept / loads - 1)).toBeLessThan(0.25);
  expect(Math.abs(profile.lossy.stores.kept / stores - 1)).toBeLessThan(0.25);
  expect(metric(profile, 'invalidations caused').coverage).toBe(1);
});

test('the seed decides what is lost', () => {
  expect(readTwoStoreOne('pmu').lossy).toEqual(readTwoStoreOne('pmu').lossy);
  expect(readTwoStoreOne('pmu', 2).lossy).not.toEqual(readTwoStoreOne('pmu').lossy);
});

test('a threshold that hides the coherence misses is pointed out', () => {
  expect(readTwoStoreOne('targeted@400').notes).toEqual([expect.stringContaining('try targeted:1@100')]);
});

test.each(['', 'pmu:0', 'pmu:x', 'pmu:1:2', 'targetted', 'constructor', 4])('%j is refused', (text) => {
  expect(() => parseLossy(text)).toThrow(/pmu/);
});
