import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LineSample } from '../../../src/backends/simulated/footprint/line-sample.js';
import { longTest } from '../../long.js';
import { add, costly, counting, fill, halves, increment } from './kernels.js';
import { bytesOf, SMALL_BULLION, simulate, total, workload } from './simulate.js';

const FIRST_LINE = 2 ** 25;
const footprint = (options, sampling: unknown = 'auto') => ({
  ...options,
  fidelity: 'footprint',
  set: { ...options.set, sampling },
});

function expectWithin(share, actual, expected) {
  for (const name in expected) expect(Math.abs(actual[name] / expected[name] - 1), name).toBeLessThan(share);
}

const movement = ({ traffic, memory }) => ({
  all: bytesOf(traffic.total),
  interModule: bytesOf(traffic.interModule.incoming),
  reads: memory.local + memory.remote,
});

describe('a sample of lines', () => {
  it('finds exactly the samples that lie in a range', () => {
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 9000 }), fc.nat(2 ** 31 - 1), fc.nat(99), (factor, offset, seed) => {
        const sample = new LineSample(factor, 64, seed);
        const line = FIRST_LINE + 64 * offset;
        const first = sample.firstFrom(line);
        expect([sample.realLine(first - 1) < line, sample.realLine(first) >= line]).toEqual([true, true]);
      }),
    );
  });

  it('holds a line if a range of that one line has a sample, also below the arrays', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 40 }), fc.nat(2 * FIRST_LINE), fc.nat(99), (factor, first, seed) => {
        const sample = new LineSample(factor, 64, seed);
        const lines = Array.from({ length: 2 * factor }, (_, i) => first + i);
        expect(lines.filter((line) => sample.holds(line))).toEqual(
          lines.filter((line) => sample.firstFrom(line + 1) > sample.firstFrom(line)),
        );
      }),
    );
  });

  it('gives small regions their share, even at a stride of the factor itself', () => {
    const sample = new LineSample(64, 64, 1);
    for (const offset of [0, 31, 62]) {
      let found = 0;
      for (let start = FIRST_LINE + offset, n = 0; n < 64_000; n++, start += 64) {
        found += sample.firstFrom(start + 4) - sample.firstFrom(start);
      }
      expectWithin(0.05, [found], [4000]);
    }
  });
});

describe('footprint fidelity', () => {
  const one = footprint({ machine: 'flat', workers: 1 });

  it('counts a streaming kernel as exact fidelity does', async () => {
    const program = (rt) =>
      rt.spawn(add, { x: rt.array(Float64Array, 9000).range(3, 8003), y: rt.array(Float64Array, 8000) });
    const { cores, cycles, traffic } = await simulate({ machine: 'flat', workers: 1 }, program);
    const walked = await simulate(one, program);
    expect([walked.cores, walked.traffic]).toEqual([cores, traffic]);
    expectWithin(0.001, walked, { cycles });
  });

  it('moves within 10% of what exact fidelity does on Jacobi', async () => {
    const options = { ...SMALL_BULLION, regime: 'di' };
    const jacobi = workload('jacobi', { n: 96, rows: 768, iterations: 1, block: 24 });
    expectWithin(0.1, movement(await simulate(footprint(options), jacobi)), movement(await simulate(options, jacobi)));
  });

  it.each([
    [0.25, 8192, 256],
    [3, 8192, 3072],
    [3, 1024, 128],
  ])('makes %d passes over %d elements in %d misses', async (passes, length, misses) => {
    const report = await simulate(one, (rt) => {
      rt.spawn(costly, { cost: { passes: { x: passes } }, x: rt.array(Float64Array, length) });
    });
    expect(report.cores[0]).toMatchObject({ reads: passes * length + 2, readMisses: misses });
  });

  it('walks the rows of a block, and not its gaps', async () => {
    const report = await simulate(one, (rt) => {
      const y = rt.array(Float64Array, 6400).block({ row: 1, col: 4, rows: 50, cols: 8, stride: 64 });
      rt.spawn(increment, { times: 1, y });
    });
    expect(report.cores[0]).toMatchObject({ reads: 400 + 2, readMisses: 100 });
  });

  it('has no values, and says what it cannot see', async () => {
    const { notes } = await simulate(one, (rt) => {
      const x = rt.array(Float64Array, 8);
      expect(rt.hasValues).toBe(false);
      expect(() => x.data).toThrow(/no values at footprint fidelity/);
      rt.spawn(halves, { x, y: rt.array(Float64Array, 8) });
      rt.spawn(counting.untracked, { counter: rt.array(Int32Array, 1) });
    });
    expect(notes).toEqual([expect.stringMatching(/"halves".*no children/), expect.stringMatching(/only to read/)]);
  });
});

describe('sampling', () => {
  const machine = { machine: 'bullion-s', set: { ...SMALL_BULLION.set, 'llc.size': '160KiB' } };

  longTest.each([
    ['jacobi', 'di', { n: 256, rows: 1024, iterations: 1, block: 16 }],
    ['cholesky', 'naft', { n: 576, tile: 64 }],
  ])('keeps the totals of %s under %s within 3%', async (name, regime, params) => {
    // A shift in timing moves even Cholesky's unsampled totals: by 2% under NAFT, and with one queue by 10%, which is too
    // much for this check. The benchmark has those cases.
    async function overSchedules(factor) {
      const sums = {};
      for (const quantum of [80, 90, 100]) {
        const options = { ...machine, regime, seed: quantum, set: { ...machine.set, quantum } };
        const report = await simulate(footprint(options, factor), workload(name, params));
        expect(report.sampling.factor).toBe(factor);
        for (const [key, total] of Object.entries({ ...movement(report), accesses: report.accesses })) {
          sums[key] = (sums[key] ?? 0) + total;
        }
      }
      return sums;
    }
    expectWithin(0.03, await overSchedules(13), await overSchedules(1));
  });

  it('estimates its error from the spread between seeds', async () => {
    // Regions far smaller than the gaps between samples, so that chance decides.
    const program = (rt) => {
      const y = rt.array(Float64Array, 2 ** 20);
      for (let i = 0; i < 64; i++) {
        rt.spawn(fill, { value: 0, y: y.block({ row: 16 * i, col: 0, rows: 16, cols: 64, stride: 1024 }) });
      }
    };
    const misses: number[] = [];
    let claimed = 0;
    for (let seed = 1; seed <= 12; seed++) {
      const report = await simulate({ ...footprint({ machine: 'flat' }, 128), seed }, program);
      misses.push(total(report, 'writeMisses'));
      claimed += report.sampling.error.misses / 12;
    }
    const mean = misses.reduce((a, b) => a + b) / 12;
    const spread = Math.sqrt(misses.reduce((squares, count) => squares + (count - mean) ** 2, 0) / 11) / mean;
    expectWithin(0.15, [mean], [total(await simulate(footprint({ machine: 'flat' }, 1), program), 'writeMisses')]);
    expectWithin(0.5, [spread], [claimed]);
  });

  it("scales the runtime's own accesses, and leaves RaCCD's instructions as they are", async () => {
    const run = (factor) =>
      simulate(footprint({ ...machine, coherence: 'raccd' }, factor), (rt) => {
        const all = rt.array(Float64Array, 400 * 40 * 64);
        for (let i = 0; i < 400; i++) {
          const x = all.block({ row: 40 * i, col: 0, rows: 40, cols: 16, stride: 64 });
          rt.spawn(costly, { cost: { passes: { x: 0 } }, x });
        }
      });
    const [whole, sampled] = [await run(1), await run(20)];
    expect(sampled.raccd).toEqual(whole.raccd);
    expectWithin(0.05, [sampled.accesses], [whole.accesses]);
  });

  it.each([1, 32, 1024])('charges the flush of a full cache in full, with one line in %d', async (factor) => {
    const cycles = async (latency) => {
      const options = { machine: 'raccd-16', coherence: 'raccd', set: { 'ncrt.flushLatency': latency } };
      const report = await simulate(footprint(options, factor), (rt) => {
        rt.spawn(costly, { cost: {}, x: rt.array(Float64Array, 2 ** 16) });
      });
      return report.cycles;
    };
    // The cache holds 512 lines. Both flushes outlast the misses that are still in flight.
    expect((await cycles(2000)) - (await cycles(1000))).toBe(512 * 1000);
  });

  it('takes a terabyte by itself, unless that comes too late', async () => {
    const options = footprint({ machine: 'bullion-s' });
    const { sampling, accesses } = await simulate(options, (rt) => {
      rt.spawn(fill, { value: 0, y: rt.array(Float64Array, 2 ** 37).range(0, 2 ** 28) });
    });
    expect(sampling.factor).toBeGreaterThan(1000);
    expectWithin(0.001, [accesses], [2 ** 28]);
    const late = simulate(footprint(machine), async (rt) => {
      rt.spawn(fill, { value: 0, y: rt.array(Float64Array, 8) });
      await rt.taskwait();
      rt.array(Float64Array, 2 ** 37);
    });
    await expect(late).rejects.toThrow(/allocate every array before the first taskwait/);
  });
});
