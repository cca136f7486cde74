import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { readReport, renderHtml, renderText, run } from '../../../src/studies/index.js';
import { SMALL_BULLION, SMALL_CHIP, simulate, total } from '../../backends/simulated/simulate.js';
import { longTest } from '../../long.js';
import { scratchFile } from '../../scratch.js';
import { increment, records, w2, walk } from './kernels.js';

const file = fileURLToPath(new URL('kernels.ts', import.meta.url));
const source = readFileSync(file, 'utf8').split('\n');
const at = (mark) => ({ file, line: 1 + source.findIndex((text) => text.endsWith(`// ${mark}`)) });

/** A hit takes 1 cycle, a miss 100 more and a flop 1, with nothing else in the way. */
const PLAIN = {
  cores: 1,
  core: { outstanding: 4, flopsPerCycle: 1 },
  l1: { size: '1KiB', ways: 16, latency: 1, overlap: 1 },
  llc: { size: 0 },
  prefetch: { kind: 'none' },
  tlb: { entries: 0 },
  directory: { latency: 0, occupancy: 0, entries: 'unbounded' },
  chip: { hopLatency: 0 },
  memory: { latency: 100 },
};

/** 100 loads, two lines apart so that they are no stream. */
async function walked(linesAhead, flops, set = {}) {
  const prefetch = linesAhead.map((lines) => ({ ...at('walk'), delta: 64 * lines }));
  const report = await simulate({ machine: PLAIN, set, prefetch }, (rt) => {
    rt.spawn(walk, { x: rt.array(Float64Array, 4096), from: 0, step: 16, count: 100, flops });
  });
  return { report, ...report.prefetch.lines[0], ...report.prefetch.outcomes[0] };
}

test('a timely prefetch turns a miss into a hit, for one issue slot', async () => {
  const [before, after] = [await walked([], 200), await walked([2], 200)];
  expect(before).toMatchObject({ loadMisses: 100, cycles: 100 * 101 });
  expect(after).toMatchObject({ loadMisses: 1, cycles: 100 + 100 * 2, issued: 100, timely: 99, late: 0, useless: 1 });
  expect(before.report.cycles - after.report.cycles).toBe(99 * 100 - 100);
  expect(after.report.accesses).toBe(before.report.accesses);
  expect(total(before.report, 'readMisses') - total(after.report, 'readMisses')).toBe(99);
  expect(after.report.memory.local - before.report.memory.local).toBe(1);
});

test('a late prefetch saves only the time by which it led', async () => {
  // 30 cycles of arithmetic and the next load's own cycle pass, and it waits for the other 69.
  expect(await walked([2], 30)).toMatchObject({ loadMisses: 1, late: 99, cycles: 100 + 100 * 2 + 99 * 69 });
});

test('a prefetch holds a fill buffer, so with one buffer it hides nothing', async () => {
  const { cycles, report } = await walked([2], 200, { 'core.outstanding': 1 });
  expect(cycles).toBe(100 + 100 * 102);
  expect(report.notes.join()).toMatch(/can hide no latency/);
});

test('a prefetch too far ahead is evicted before its use, and one of the same line is redundant', async () => {
  // 16 loads and 16 prefetches lie between, and the cache holds 16 lines.
  expect(await walked([32], 200)).toMatchObject({ loadMisses: 100, useless: 100 });
  expect(await walked([0], 200)).toMatchObject({ loadMisses: 100, redundant: 100, cycles: 100 * 102 });
});

test('useless prefetches evict useful lines', async () => {
  const misses = async (prefetch) => {
    const report = await simulate({ machine: PLAIN, prefetch }, (rt) => {
      const x = rt.array(Float64Array, 4096);
      for (let i = 0; i < 2; i++) rt.spawn(walk, { x, from: 0, step: 16, count: 10, flops: 0 });
    });
    return report.prefetch.lines[0].loadMisses;
  };
  expect([await misses([]), await misses([{ ...at('walk'), delta: 64 }])]).toEqual([10, 20]);
});

/** Neighbouring blocks of 1 KiB, each incremented three times while its neighbours are. */
const blocks = async (rt) => {
  const x = rt.array(Float64Array, 8 * 128);
  for (let round = 0; round < 3; round++) {
    for (let block = 0; block < 8; block++) rt.spawn(increment, { x: x.range(block * 128, (block + 1) * 128) });
    rt.spawn(walk, { x, from: 0, step: 1, count: 1024, flops: 0 });
  }
  await rt.taskwait();
  return x.data[1000];
};

test.each(['full', 'pt', 'raccd'])(
  "prefetches into other tasks' data load nothing stale under %s",
  async (coherence) => {
    const prefetch = [-256, 512].map((delta) => ({ ...at('increment'), write: true, delta }));
    const set = { ...SMALL_CHIP.set, 'l1.size': '16KiB' };
    const report = await simulate({ ...SMALL_CHIP, set, coherence, check: true, prefetch }, blocks);
    expect(report.findings).toEqual([]);
    expect(report.result).toBe(3);
    // Under RaCCD, the 64 of a block's 128 stores that reach beyond it.
    expect(report.prefetch.outcomes[1]).toMatchObject({ issued: 3072, dropped: coherence === 'raccd' ? 1536 : 0 });
  },
);

test('a prefetch places no page', async () => {
  const pages = async (prefetch) => {
    const report = await simulate({ ...SMALL_BULLION, prefetch }, (rt) => {
      rt.spawn(walk, { x: rt.array(Float64Array, 2 ** 20), from: 0, step: 1, count: 100, flops: 0 });
    });
    return [report.memory.faults, report.prefetch.outcomes[0]?.dropped];
  };
  expect(await pages([{ ...at('walk'), delta: 2 ** 22 }])).toEqual([(await pages([]))[0], 100]);
});

const POWER4 = { ...PLAIN, lineSize: 128, l1: { size: '32KiB', ways: 2, latency: 1 } };
const transposed = (rows) => (rt) => {
  rt.spawn(w2, { a: rt.array(Float64Array, 1e6), b: rt.array(Float64Array, 1e6), n: 1000, rows });
};

test("the thesis's prefetch of B[j + 15][i] removes B's misses but for the first 15 of each column", async () => {
  const misses = async (prefetch) =>
    (await simulate({ machine: POWER4, prefetch }, transposed(32))).prefetch.lines[0].loadMisses;
  expect(await misses([])).toBe(32 * 999 + 2000);
  const after = await misses([{ ...at('w2'), text: 'b[j * n + i]', delta: 15 * 8000 }]);
  expect(after).toBe(32 * 15 + 2000);
});

longTest("in the thesis's W2, the baseline finds B's stride, which is beyond the reach of PFetch", async () => {
  const { prefetch } = await run(transposed(1000), { machine: POWER4, prefetch: true });
  expect(prefetch.lines[0].loadMisses).toBe(999_000 + 62_500);
  const [near, stride] = prefetch.schemes;
  // Ten lines ahead are up to 480 accesses away, which is beyond the window.
  expect(near.advice.map(({ text, delta }) => [text, delta])).toEqual([['a[i * n + j]', 1152]]);
  expect(stride.advice.map(({ delta }) => delta)).toEqual([80, 80_000]);
  expect(stride.effect.lines[0].loadMisses).toBeLessThan(0.06 * 1_061_500);
});

const scattered = (rt) => {
  rt.spawn(records, { x: rt.array(Float64Array, 32 * 256), count: 256 });
};

test('PFetch finds a field of the same record, which no stride can, and the effect is measured by line', async () => {
  const options = { machine: PLAIN, check: true };
  const [plain, report] = [await run(scattered, options), await run(scattered, { ...options, prefetch: true })];
  expect({ ...report, prefetch: 0, notes: 0, seconds: 0 }).toEqual({ ...plain, prefetch: 0, notes: 0, seconds: 0 });
  const [near, stride] = report.prefetch.schemes;
  expect(near.advice).toMatchObject([{ ...at('head'), text: 'x[record]', write: false, delta: 192 }]);
  const missesOf = ({ lines }) =>
    ['head', 'tail'].map((mark) => lines.find(({ line }) => line === at(mark).line).loadMisses);
  expect([report.prefetch, near.effect, stride.effect].map(missesOf)).toEqual([
    [256, 256],
    [256, 0],
    [256, 256],
  ]);
  expect(report.cycles - near.effect.cycles).toBe(256 * 99);
  expect(stride).toMatchObject({ advice: [], effect: { cycles: report.cycles } });

  const saved = JSON.stringify(report).replaceAll('x[record]', '<b>&amp;\\u0007');
  const opened = await readReport(scratchFile('prefetch.json', saved));
  expect(renderText(opened)).toMatch(/load misses by\s-50.0%[\s\S]*kernels.ts:\d+ +<b>&amp;\\u0007 read +\+192 +256/);
  expect(await renderHtml(opened)).toContain('<td>&lt;b&gt;&amp;amp;\\u0007 read</td>');
});

test('a prefetch that fits no access is named in a note', async () => {
  const report = await simulate({ machine: PLAIN, prefetch: [{ ...at('head'), text: 'y[0]', delta: 8 }] }, scattered);
  expect(report.notes.join()).toMatch(/No access that ran fits the prefetch at .*kernels.ts:\d+/);
});

test.each([
  [{ backend: 'threads' }, /threads back end cannot honour the option "prefetch"/],
  [{ fidelity: 'footprint' }, /needs exact fidelity/],
  [{ machine: 'multi-gpu-4' }, /not modelled where pages move/],
  [{ set: { 'l1.size': '2MiB' } }, /first-level cache of up to 1/],
  [{ prefetch: 'pfetch' }, /prefetch must be true, or a list/],
  [{ prefetch: [{ file, line: 1, delta: 0.5 }] }, /prefetch\[0\].delta must be a whole number/],
  [{ prefetch: [{ line: 1, delta: 8 }] }, /prefetch\[0\].file must be/],
  [{ prefetch: [], profile: true }, /profile does not see the lines/],
])('%j is refused', async (options, message) => {
  await expect(createRuntime({ backend: 'sim', prefetch: true, ...options } as any)).rejects.toThrow(message);
});
