import { describe, expect, test } from 'vitest';
import { measure } from '../../../src/studies/reproduce/common/measure.js';
import { run } from '../../../src/studies/run.js';
import { longTest } from '../../long.js';
import { range } from './harness.js';

const steal = { reach: 'none' } as const;

describe('after serial initialisation and private blocks', () => {
  const machine = { extends: 'mapping-4x2', tlb: { entries: 4 }, l1: { size: '4KiB' }, llc: { size: '16KiB' } };
  const params = { size: '32KiB', init: 'serial', passes: 4, rounds: 6 };
  const under = (placement, more = {}): Promise<any> =>
    run('sharing', { machine, params, steal, set: { placement }, ...more });
  let firstTouch;

  test.each(['oracle', 'feedback', 'lapt', 'sammu', 'ipm', 'origin-counters'])(
    '%s halves the remote reads',
    async (placement) => {
      firstTouch ??= await under('first-touch');
      const { memory, paging } = await under(placement);
      expect(memory.remote + (paging?.copiedLines ?? 0)).toBeLessThan(firstTouch.memory.remote / 2);
      expect([firstTouch.memory.accuracy < 0.3, memory.accuracy > 0.99]).toEqual([true, true]);
    },
  );

  test('a policy that watches and moves nothing changes no figure', async () => {
    firstTouch ??= await under('first-touch');
    const placement = { name: 'first-touch', create: () => ({ place: (_page, node) => node, access() {} }) };
    const { cycles, cores, traffic, tlb, memory } = await under('first-touch', { policies: { placement } });
    expect(firstTouch).toMatchObject({ cycles, cores, traffic, tlb, memory });
  });

  test('pages move at footprint fidelity too', async () => {
    const { memory, sampling } = await under('on-touch', { fidelity: 'footprint' });
    expect([memory.migrations, sampling.factor]).toEqual([48, 1]);
  });
});

describe('grit', () => {
  const UNIFORM = ['on-touch', 'access-counter', 'duplication'];

  /** The time of each uniform scheme, over GRIT's. */
  async function ratios(pattern) {
    // Learning costs a few faults a page. Write-shared pages see so few accesses in a round that it takes more to repay.
    const rounds = { 'write-shared': 32, mixed: 2 }[pattern] ?? 4;
    const params = { pattern, size: pattern === 'mixed' ? '16KiB' : '32KiB', tasks: 1, passes: 8, rounds };
    const cycles = [];
    for (const placement of ['grit', ...UNIFORM]) {
      const options = { machine: 'multi-gpu-4', steal, set: { cores: 4, placement } };
      cycles.push((await measure({ workload: 'sharing', params, options, cold: true })).after.cycles);
    }
    return range(3).map((index) => cycles[index + 1] / cycles[0]);
  }

  longTest.each(['read-shared', 'write-shared', 'producer-consumer'])(
    'comes near the best scheme on %s data',
    async (pattern) => {
      expect(Math.min(...(await ratios(pattern)))).toBeGreaterThan(0.85);
    },
  );

  test('beats each scheme on a mix', async () => {
    expect(Math.min(...(await ratios('mixed')))).toBeGreaterThan(1.25);
  });
});

test('on a banded spmv, traffic rises from tafe to static footprints to the baseline', async () => {
  const params = { n: 4096, block: 256, band: 64, iterations: 1 };
  const bytes = [];
  for (const options of [
    { set: { placement: 'tafe' } },
    { set: { placement: 'tafe', 'tafe.footprints': 'static' } },
    { regime: 'di' as const },
  ]) {
    const { traffic }: any = await run('spmv', { machine: 'chiplet-8', params, ...options });
    bytes.push(Object.values<any>(traffic.interNode).reduce((sum, each) => sum + each.bytes, 0));
  }
  expect(bytes[0]).toBeLessThan(bytes[1] / 2);
  expect(bytes[1]).toBeLessThan(bytes[2]);
});
