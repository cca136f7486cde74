import { expect, test } from 'vitest';
import { measure } from '../../../src/studies/reproduce/common/measure.js';
import { storage } from '../../../src/studies/reproduce/raccd/published.js';
import raccd from '../../../src/studies/reproduce/raccd/raccd.js';
import { pointOf, runOf, runSeries } from '../../../src/studies/reproduce/raccd/runs.js';

test("the storage of the directory, the NCRTs and the NC bits is the paper's", () => {
  expect(storage().map(({ ours }) => ours)).toEqual([4224, 2112, 1056, 528, 264, 66, 16.5, 5.25, 1]);
});

test('a cold run starts with nothing simulated, and yet on the initialised data', async () => {
  // What decode reads depends on the data, and it throws on a file that was not written.
  const point = { workload: 'jpeg', params: { width: 40, height: 40 }, options: {} };
  const [warm, cold] = [await measure(point), await measure({ ...point, cold: true })];
  expect([cold.before.accesses, cold.before.tasks, cold.after.tasks]).toEqual([0, 0, 3]);
  expect(cold.after.accesses).toBe(warm.after.accesses - warm.before.accesses);
});

const thin = { sampling: 128 };

test('directory accesses order RaCCD < PT < full on Jacobi, and JPEG is the exception', async () => {
  const accesses = async (program, mode) => (await runOf(pointOf(program, [mode, 1], thin))).counts.accesses;
  const pt = await accesses('Jacobi', 'pt');
  expect(await accesses('Jacobi', 'raccd')).toBeLessThan(pt);
  expect(pt).toBeLessThan(await accesses('Jacobi', 'full'));
  expect(await accesses('JPEG', 'pt')).toBeLessThan(await accesses('JPEG', 'raccd'));
});

test('a run without evictions stands for those of larger directories, and one with them does not', async () => {
  const variants = [1, 4, 64].flatMap((ratio) => ['raccd', 'full'].map((mode) => [mode, ratio]));
  const runs = await runSeries({ program: 'MD5', method: thin, variants });
  expect(runs.map(({ counts }) => counts.evictions > 0).slice(2)).toEqual([false, true, false, true]);
  for (const [index, variant] of variants.entries()) {
    const { counts } = await runOf(pointOf('MD5', variant, thin));
    // A sampled report rounds its energy to whole units.
    expect(Math.abs(runs[index].counts.energy - counts.energy)).toBeLessThanOrEqual(4);
    expect({ ...runs[index].counts, energy: 0 }).toEqual({ ...counts, energy: 0 });
  }
});

/** The study of made-up runs. Only Jacobi suffers from a small directory, and only under full coherence. */
function studyOf(change = (_program, _variant, _method) => ({}), quick = false) {
  const run = (program, [coherence, ratio, latency], method) => ({
    isRough: program === 'KNN' && method.sampling === 64,
    counts: {
      cycles: coherence === 'full' && program === 'Jacobi' ? 100 + 9 * (ratio - 1) : 100,
      accesses: { full: 200, pt: 100 }[coherence] ?? 20,
      ...{ evictions: 1, energy: 1, occupancy: 0.5, llcHits: 1, llcMisses: 3, byteHops: 1, writebacks: 1 },
      neverCoherent: 0.5,
      ...change(program, [coherence, ratio, latency], method),
    },
  });
  const map = async (_, all) =>
    all.map(({ program, method, variants }) => variants.map((variant) => run(program, variant, method)));
  return raccd({ quick, map });
}

const rowOf = ({ tables }, label) => tables.flatMap(({ rows }) => rows).find(([first]) => first === label);

test.each([false, true])(
  'a figure is the mean over the programs of a ratio to the baseline (quick: %s)',
  async (quick) => {
    const study = await studyOf(undefined, quick);
    expect(rowOf(study, 'Slowdown, Full at 1:256, Jacobi alone')[3]).toBeCloseTo(9 * 255);
    expect(rowOf(study, 'Slowdown, Full at 1:256')[3]).toBeCloseTo(255);
    expect(rowOf(study, 'LLC hit rate, PT at 1:1')[3]).toBe(25);
    expect(JSON.stringify(study.tables.flatMap(({ charts = [] }) => charts))).not.toContain('null');
    expect(study.tables.flatMap(({ rows }) => rows.flat()).filter(Number.isNaN)).toEqual([]);
  },
);

test('the finding scores each target', async () => {
  expect((await studyOf()).finding).toMatch(/leaves 10\.0%.*missed.* holds 8 .*met.* by 0\.0%.*missed/);
  const closer = (program, [coherence, ratio]) =>
    coherence === 'raccd' && { accesses: program === 'CG' ? 200 : 11, cycles: ratio === 256 ? 106 : 100 };
  expect((await studyOf(closer)).finding).toMatch(/leaves 16\.0%.*met.* holds 0 .*missed.* by 6\.0%.*met/);
});

test('a choice carries its factor over from the sample, and a repeat replaces only sampled runs', async () => {
  const study = await studyOf((_, [coherence], { sampling, seed, set }) => {
    if (coherence !== 'raccd' || sampling !== 64) return {};
    return { accesses: seed === 2 ? 110 : set?.['l1.overlap'] ? 60 : 20 };
  });
  // Two of nine programs go from 10% to 55% under the other seed, and all treble under the choice.
  expect(rowOf(study, 'Accesses left, RaCCD at 1:1').slice(5)).toEqual([
    expect.stringMatching(/^10(\.0)? to 20/),
    expect.stringMatching(/^10(\.0)? to 30/),
  ]);
  const { charts, notes } = study.tables.find(({ title }) => title.startsWith('Fig. 7a'));
  const points = charts[0].points.filter(({ facet, series, x }) => facet === 'Mean' && series === 'RaCCD' && x === 1);
  expect(points).toMatchObject([
    { y: 10, low: 10, high: 30 },
    { y: 26, published: true },
  ]);
  expect(notes.at(-1)).toContain('runs of KNN, so the ranges and choices');
});

test("a chart's title says rough if its figures are, and not if only its error bars are", async () => {
  const titles = async (quick) =>
    (await studyOf(undefined, quick)).tables.flatMap(({ charts = [] }) => charts.map(({ title }) => title));
  expect(await titles(true)).toContainEqual(expect.stringMatching(/^Fig\. 7a.* \(rough\)$/));
  expect((await titles(false)).join()).not.toContain('rough');
});
