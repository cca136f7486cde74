import { expect, test } from 'vitest';
import { costly } from './kernels.js';
import { bytesOf, SMALL_BULLION, simulate } from './simulate.js';

const CHIP = { machine: 'raccd-16', set: { cores: 2, 'llc.size': '256KiB' } };

/** Reads `count` blocks of `size` elements, `rounds` times. */
const blocks =
  (count, size, cost = {}, rounds = 1) =>
  (rt) => {
    const x = rt.array(Float64Array, count * size);
    for (let i = 0; i < rounds * count; i++)
      rt.spawn(costly, { cost, x: x.range((i % count) * size, ((i % count) + 1) * size) });
  };

const run = (options, sampling, program, set = {}) =>
  simulate({ ...options, fidelity: 'footprint', set: { ...options.set, ...set, sampling } }, program);

// At 4 flops an element, the misses and the arithmetic take about equally long, and overlap only in part.
test.each([0, 4, 16])(
  'long streams with %i flops an element are promised their figures, and keep to them',
  async (flops) => {
    const program = blocks(4, 2 ** 15, { flops: flops * 2 ** 15 });
    const [whole, sampled] = [await run(CHIP, 1, program), await run(CHIP, 8, program)];
    expect(sampled.sampling.doubts).toEqual([]);
    expect(sampled.notes).toEqual([expect.stringMatching(/^No known cause of error/)]);
    expect(Math.abs(sampled.cycles / whole.cycles - 1)).toBeLessThan(0.05);
    expect(Math.abs(bytesOf(sampled.traffic.total) / bytesOf(whole.traffic.total) - 1)).toBeLessThan(0.05);
  },
);

test.each([
  ['thin', CHIP, 256, blocks(4, 2 ** 17)],
  ['grain', CHIP, 8, blocks(200, 100)],
  // One line in 257 has no whole sample, and nearly all lines hit.
  ['grain', { ...CHIP, workers: 1 }, 8, blocks(1, 8 * 257, {}, 100)],
  ['runtime', CHIP, 2, blocks(100, 512)],
  ['capacity', CHIP, 8, blocks(4, 2 ** 13, {}, 4)],
  ['queues', { ...CHIP, set: { ...CHIP.set, 'memory.bandwidth': 1 } }, 8, blocks(4, 2 ** 15)],
  ['pages', { ...CHIP, coherence: 'pt' }, 8, blocks(4, 2 ** 15)],
  ['schedule', SMALL_BULLION, 4, blocks(16, 2 ** 13)],
])('a run in doubt for "%s" says that it cannot promise its figures', async (doubt, options, factor, program) => {
  const { sampling, notes } = await run(options, factor, program);
  expect(sampling.doubts).toContain(doubt);
  expect(notes.join()).toMatch(/cannot promise time or traffic within 5%/);
});

test('a stride that crowds a block into few sets is a doubt, and its neighbour is none', async () => {
  const doubts = async (stride) => {
    const { sampling } = await run(CHIP, 2, (rt) => {
      const x = rt.array(Float64Array, 64 * stride).block({ row: 0, col: 0, rows: 64, cols: 16, stride });
      for (let i = 0; i < 4; i++) rt.spawn(costly, { cost: {}, x });
    });
    return sampling.doubts.includes('capacity');
  };
  expect([await doubts(4096), await doubts(4104)]).toEqual([true, false]);
});

test.each([
  [100, 100],
  [300, 600],
])('two walks over %i pages take %i page walks, sampled or not', async (pages, walks) => {
  // The TLB holds 256 pages. Each miss blocks, so no walk is hidden.
  const program = blocks(1, 512 * pages, { dependent: true }, 2);
  for (const factor of [1, 16]) {
    const cycles = async (latency) =>
      (await run({ ...CHIP, workers: 1 }, factor, program, { 'tlb.missLatency': latency })).cycles;
    const counted = ((await cycles(1030)) - (await cycles(30))) / 1000;
    // Unsampled, the runtime's own pages add about a dozen.
    expect(counted).toBeGreaterThanOrEqual(walks);
    expect(counted).toBeLessThanOrEqual(factor === 1 ? walks + 20 : walks);
  }
});
