import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BurstyTrace } from '../../../src/analysis/prefetch/bursts.js';
import { pfetch } from '../../../src/analysis/prefetch/pfetch.js';
import { selfStride } from '../../../src/analysis/prefetch/self-stride.js';

const [LOAD, OTHER_LOAD, STORE] = [2, 4, 7];
const BASE = 2 ** 20;
const times = (n, make) => Array.from({ length: n }, (_, i) => make(i));

/** Each access is [ref, address, instructions since the last]. */
function traced(accesses, { lineSize = 128, size = 2 ** 15, ways = 2, most = undefined } = {}) {
  const trace = new BurstyTrace({ lineSize, l1: { size, ways } } as any, most);
  for (const [ref, address, instructions] of accesses) trace.access(0, ref, BASE + address, instructions);
  return trace.bursts();
}
const deltas = (predictors) => predictors.map(({ ref, delta }) => [ref, delta]);
const walk = (stride, instructions, ref = LOAD) => traced(times(1000, (i) => [ref, i * stride, instructions]));

test.each([
  [1, -1200],
  [12, -1200],
  [14, -1080],
  [50, -360],
  [500, -120],
])('a stride of -120 every %i instructions is prefetched %i bytes ahead', (instructions, delta) => {
  expect(deltas(selfStride(walk(-120, instructions), 16))).toEqual([[LOAD, delta]]);
});

test('the baseline takes each stride with a quarter of the accesses, and no store or zero stride', () => {
  // The strides are 8, 8, 8, 64, 64, 0, 0 and 1,000.
  const places = [0, 8, 16, 24, 88, 152, 152, 152];
  const bursts = traced(times(801, (i) => [LOAD, 1152 * (i >> 3) + places[i % 8], 60]));
  expect(selfStride(bursts, 16).map(({ delta, stride }) => [delta, stride.share])).toEqual([
    [16, 3 / 8],
    [128, 2 / 8],
  ]);
  expect(selfStride(walk(8, 1, STORE), 16)).toEqual([]);
});

test("PFetch rejects the thesis's FT, whose ten lines ahead are all under 64 instructions away", () => {
  expect(pfetch(walk(-120, 5), 128, 16)).toEqual([]);
});

test('in a slower walk all ten lines ahead are timely, and the farthest makes the others redundant', () => {
  expect(deltas(pfetch(walk(-128, 64), 128, 16))).toEqual([[LOAD, -1280]]);
  // Ten lines are 63 instructions.
  expect(pfetch(walk(128, 6.3), 128, 16)).toEqual([]);
});

test('PFetch aims at no store miss, but prefetches from a store', () => {
  expect(pfetch(walk(128, 64, STORE), 128, 16)).toEqual([]);
  const records = times(100, (i) => [
    [STORE, i * 12_928, 1],
    [LOAD, i * 12_928 + 384, 64],
  ]);
  expect(deltas(pfetch(traced(records.flat()), 128, 16))).toEqual([[STORE, 384]]);
});

/** The thesis's rules, applied one prediction at a time to a fully associative cache of four lines. */
function naive(accesses) {
  const events = accesses.map(([ref, address]) => ({ ref, line: address / 128 }));
  const touched = (cache, line) => [line, ...cache.filter((other) => other !== line)].slice(0, 4);
  let [cache, time] = [[], 0];
  for (const [i, event] of events.entries()) {
    time += accesses[i][2];
    Object.assign(event, { time, misses: event.ref % 2 === 0 && !cache.includes(event.line) });
    event.cache = cache = touched(cache, event.line);
  }
  const kept = [LOAD, OTHER_LOAD, STORE].flatMap((ref) =>
    times(21, (k) => ({ ref, offset: k - 10, issued: 0, redundant: 0 })).filter(({ offset }) => {
      const fates = events.flatMap(({ ref: own, line, time, cache }, i) => {
        if (own !== ref) return [];
        if (cache.includes(line + offset)) return 'seen';
        const use = events.slice(i + 1, i + 451).find((later) => later.line === line + offset);
        return !use ? 'unseen' : !use.misses ? 'seen' : use.time - time < 64 ? 'late' : 'timely';
      });
      const share = (...kinds) => fates.filter((fate) => kinds.includes(fate)).length / fates.length;
      return share('timely') > 0 && share('seen', 'late', 'timely') >= 0.85 && share('late') <= 0.6;
    }),
  );
  cache = [];
  for (const { ref, line } of events) {
    cache = touched(cache, line);
    for (const predictor of kept.filter((each) => each.ref === ref)) {
      predictor.issued++;
      if (cache.includes(line + predictor.offset)) predictor.redundant++;
      else cache = touched(cache, line + predictor.offset);
    }
  }
  return kept
    .filter(({ issued, redundant }) => redundant / issued <= 0.95)
    .map(({ ref, offset }) => [ref, offset * 128]);
}

test('PFetch keeps the predictors that a naive reading of the thesis keeps', () => {
  const lane = fc.tuple(fc.constantFrom(LOAD, OTHER_LOAD, STORE), fc.nat(12), fc.integer({ min: 1, max: 70 }));
  let found = 0;
  fc.assert(
    fc.property(fc.array(lane, { minLength: 1, maxLength: 4 }), fc.constantFrom(1, 3, -2, 30), (lanes, step) => {
      const accesses = times(40, (i) => lanes.map(([ref, line, time]) => [ref, 128 * (line + i * step), time])).flat();
      const expected = naive(accesses).sort();
      found += expected.length;
      expect(deltas(pfetch(traced(accesses, { size: 512, ways: 4 }), 128, 1)).sort()).toEqual(expected);
    }),
    { numRuns: 25 },
  );
  expect(found).toBeGreaterThan(0);
});

test('a long run keeps bursts from all its length, within the limit, and they give the same advice', () => {
  const bursts = traced(
    times(2 ** 17, (i) => [LOAD, i * 128, 64]),
    { most: 2 ** 14 },
  );
  expect(bursts.map(({ refs }) => refs.length)).toEqual([2 ** 13, 2 ** 13]);
  expect(bursts[1].addresses[0] - BASE).toBeGreaterThan(2 ** 14 * 128);
  expect(deltas(pfetch(bursts, 128, 16))).toEqual([[LOAD, 1280]]);
});
