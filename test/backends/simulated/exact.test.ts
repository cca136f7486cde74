import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ExactSource } from '../../../src/backends/simulated/exact/exact-source.js';
import { createRuntime } from '../../../src/index.js';
import { Machine } from '../../../src/machine/machine.js';
import { longTest } from '../../long.js';
import { add, counting, fill, halves, increment, strides, sum } from './kernels.js';
import { bytesOf, SMALL_BULLION, SMALL_CHIP, simulate, total, workload } from './simulate.js';

afterEach(() => vi.restoreAllMocks());

/** Blocks are written, read by other tasks, and written again. */
function shuffleBlocks(rt) {
  const [x, y] = ['x', 'y'].map((name) => rt.array(Float64Array, 256, { name }));
  const block = (array, index) => array.range(32 * (index % 8), 32 * (index % 8) + 32);
  for (let round = 0; round < 3; round++) {
    for (let i = 0; i < 8; i++) rt.spawn(fill, { value: round, y: block(x, i) });
    for (let i = 0; i < 8; i++) rt.spawn(add, { x: block(x, i + round + 1), y: block(y, i) });
  }
}

describe('exact fidelity', () => {
  it("counts each of a kernel's accesses, and the runtime's own", async () => {
    const report = await simulate({ machine: 'flat', workers: 1 }, (rt) => {
      rt.spawn(add, { x: rt.array(Float64Array, 800), y: rt.array(Float64Array, 800) });
    });
    // The descriptor's two lines are written and read. The map takes a slot of its hash table for each of four bounds,
    // and the first line of its seven other arrays. The queue's two lines are written thrice, and the header thrice more.
    const [writes, writeMisses] = [2 + 11 + 3 + 3, 2 + 11 + 2];
    expect(report.cores[0]).toMatchObject({ reads: 1600 + 2, writes: 800 + writes, readMisses: 200, writeMisses });
  });

  it('interleaves tasks that run at the same time', async () => {
    const writeEach = (second) => (rt) => {
      const y = rt.array(Float64Array, 16);
      for (const at of [0, second]) rt.spawn(increment, { times: 50_000, y: y.range(at, at + 1) });
    };
    const invalidations = async (second) => total(await simulate(SMALL_CHIP, writeEach(second)), 'invalidations');
    expect(await invalidations(1)).toBeGreaterThan(300);
    expect(await invalidations(8)).toBeLessThan(10);
  });

  it('lets a contended line bounce as in strict time order', async () => {
    const program = (rt) => {
      const y = rt.array(Float64Array, 4);
      for (let at = 0; at < 4; at++) rt.spawn(increment, { times: 8000, y: y.range(at, at + 1) });
    };
    const usual = await simulate(SMALL_CHIP, program);
    const strict = await simulate({ set: { ...SMALL_CHIP.set, quantum: 0 } }, program);
    expect(Math.abs(usual.cycles / strict.cycles - 1)).toBeLessThan(0.1);
    expect(Math.abs(total(usual, 'invalidations') / total(strict, 'invalidations') - 1)).toBeLessThan(0.1);
  });

  longTest('gives the same report whether or not it skips hits', async () => {
    const machines = [
      SMALL_BULLION,
      { ...SMALL_CHIP, coherence: 'raccd' },
      { ...SMALL_CHIP, coherence: 'pt' },
      { set: { ...SMALL_CHIP.set, 'l1.ways': 4, 'l1.replacement': 'plru', 'tlb.entries': 2, pageSize: 256 } },
      { set: { ...SMALL_CHIP.set, 'l1.size': 256, quantum: 17, 'memory.allocator': 'fragmented', pageSize: 128 } },
      { set: { ...SMALL_CHIP.set, 'directory.ratio': 64, 'tlb.entries': 4, pageSize: 128, quantum: 5000 } },
      { machine: 'flat', set: { lineSize: 16, protocol: 'msi', quantum: 0 } },
    ];
    const task = fc.record({ steps: fc.array(fc.nat(5), { minLength: 3, maxLength: 3 }), start: fc.nat(40) });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...machines), fc.array(task, { minLength: 4 }), async (options, tasks) => {
        const program = (rt) => {
          const [x, y] = [0, 1].map(() => rt.array(Int16Array, 4000));
          for (const [index, { steps, start }] of tasks.entries()) {
            // Neighbouring tasks share lines, and every third one swaps the arrays.
            const [from, to] = index % 3 === 2 ? [y, x] : [x, y];
            const first = 333 * (index % 10);
            rt.spawn(strides, { steps, x: from.range(start, 4000), y: to.range(first, first + 333) });
          }
        };
        // An observer has to be shown every access, so it turns the shortcuts off.
        const profiled = await simulate({ ...options, profile: true, observers: [{}] }, program);
        expect((await simulate({ ...options, profile: true }, program)).profile).toEqual(profiled.profile);
        expect(await simulate(options, program)).toEqual(await simulate({ ...options, observers: [{}] }, program));
      }),
      { numRuns: 35 },
    );
  });

  it.each([
    ['cholesky', { n: 48, tile: 12 }],
    ['jacobi', { n: 40, iterations: 2, block: 7 }],
  ])('computes %s bit for bit as threads do, and repeats its report', async (name, params) => {
    const program = workload(name, params);
    const options = { ...SMALL_BULLION, coherence: 'raccd', timeline: true };
    const report = await simulate(options, program);
    expect(report.result).toEqual((await simulate({ backend: 'threads', blas: 'js', workers: 1 }, program)).result);
    expect(await simulate(options, program)).toEqual(report);
  });

  it('runs children and reductions under RaCCD without a stale load', async () => {
    const report = await simulate({ ...SMALL_BULLION, coherence: 'raccd', check: true }, async (rt) => {
      const [x, y, totals] = [256, 256, 32].map((length) => rt.array(Float64Array, length));
      rt.spawn(fill, { value: 2, y: x });
      for (let round = 0; round < 3; round++) {
        rt.spawn(halves, { x, y });
        for (let i = 0; i < 256; i += 64) rt.spawn(sum, { x: y.range(i, i + 64), total: totals });
        rt.spawn(add, { x: totals, y: rt.array(Float64Array, 32) });
      }
      await rt.taskwait();
      return [totals.data[0], totals.data[31]];
    });
    expect(report).toMatchObject({ result: [8 * 12 + 6, 8 * 12], tasks: 1 + 3 * 8, findings: [] });
  });

  it('registers a 2-D block row by row', async () => {
    const { raccd } = await simulate({ ...SMALL_CHIP, coherence: 'raccd' }, (rt) => {
      const matrix = rt.array(Float64Array, 40 * 32);
      rt.spawn(increment, { times: 1, y: matrix.block({ row: 0, col: 8, rows: 40, cols: 16, stride: 32 }) });
    });
    expect(raccd).toMatchObject({ registers: 40, overflows: 8, invalidates: 1 });
  });

  it('keeps the event loop turning, and stops on a signal', async () => {
    const controller = new AbortController();
    const rt = await createRuntime({ backend: 'sim', machine: 'flat', signal: controller.signal, observers: [{}] });
    rt.spawn(increment, { times: 2e7, y: rt.array(Float64Array, 1) });
    const timer = setInterval(() => rt.report().accesses > 1000 && controller.abort(new Error('enough')), 5);
    await expect(rt.taskwait().finally(() => clearInterval(timer))).rejects.toThrow('enough');
    expect(rt.report().accesses).toBeLessThan(4e7);
  });
});

describe('the check for stale loads', () => {
  const staleLoads = async (program) => {
    const { findings } = await simulate({ ...SMALL_CHIP, coherence: 'raccd', check: true }, program);
    return findings.filter(({ kind }) => kind === 'stale-load');
  };

  it('fires without raccd_invalidate, and names the load', async () => {
    expect(await staleLoads(shuffleBlocks)).toEqual([]);
    vi.spyOn(Machine.prototype, 'raccdInvalidate').mockImplementation(() => {});
    const [first] = await staleLoads(shuffleBlocks);
    expect(first).toMatchObject({ kernel: 'add', array: 'x', file: expect.stringMatching(/kernels\.ts$/), line: 20 });
  });

  it.each(['concurrent', 'untracked'])('fires if %s data is registered', async (mode) => {
    const program = (rt) => {
      const counter = rt.array(Int32Array, 16);
      for (let i = 0; i < 4; i++) rt.spawn(counting[mode], { counter });
    };
    expect(await staleLoads(program)).toEqual([]);
    const { start } = ExactSource.prototype;
    vi.spyOn(ExactSource.prototype, 'start').mockImplementation(function (this: ExactSource, job) {
      this.register(job.core, job.regions[0].address, 64);
      return start.call(this, job);
    });
    expect(await staleLoads(program)).not.toEqual([]);
  });
});

describe('Jacobi', () => {
  const jacobi = workload('jacobi', { n: 96, rows: 768, iterations: 1, block: 24 });

  it("needs at most 37% of the baseline's directory accesses under RaCCD", async () => {
    const full = await simulate(SMALL_CHIP, jacobi);
    const raccd = await simulate({ ...SMALL_CHIP, coherence: 'raccd' }, jacobi);
    expect(raccd.directory.accesses).toBeLessThan(0.37 * full.directory.accesses);
  });

  it('moves far less between modules under NAFT than under DI', async () => {
    const moved = async (regime) =>
      bytesOf((await simulate({ ...SMALL_BULLION, regime }, jacobi)).traffic.interModule.incoming);
    expect(await moved('naft')).toBeLessThan(0.1 * (await moved('di')));
  });
});
