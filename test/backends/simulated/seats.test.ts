import fc from 'fast-check';
import { createRuntime as createBuiltRuntime } from 'homenode';
import { expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { createMachine } from '../../../src/machine/index.js';
import { longTest, runsLongTests } from '../../long.js';
import { expectSerialResult, programs } from '../../runtime/random-programs.js';
import { add, costly, fill } from './kernels.js';
import { simulate, total } from './simulate.js';

const oneCore = (threads, set = {}) => ({ machine: 'flat', set: { cores: 1, 'core.threads': threads, ...set } });

test.each(['exact', 'footprint'])('siblings share the pipeline, and overlap their misses: %s', async (fidelity) => {
  const ratio = async (program) => {
    const [one, two] = [1, 2].map((threads) => simulate({ ...oneCore(threads), fidelity }, program));
    return (await two).cycles / (await one).cycles;
  };
  const twice = (spawn) => (rt) => [0, 1].map(() => spawn(rt, rt.array(Float64Array, 2 ** 14)));
  expect(await ratio(twice((rt, x) => rt.spawn(costly, { cost: { flops: 1e8 }, x })))).toBeCloseTo(1, 2);
  // A line takes 8 cycles of hits, and a miss of 115 that blocks only its own thread.
  expect(await ratio(twice((rt, y) => rt.spawn(fill, { value: 1, y })))).toBeCloseTo(0.5, 1);
});

test('siblings share a cache, so what both read is fetched once', async () => {
  const misses = async (set) => {
    const report = await simulate({ machine: 'flat', set }, (rt) => {
      const x = rt.array(Float64Array, 800);
      for (let i = 0; i < 2; i++) rt.spawn(add, { x, y: rt.array(Float64Array, 800) });
    });
    return Math.round(total(report, 'readMisses') / 100);
  };
  expect([await misses({ cores: 2 }), await misses({ cores: 1, 'core.threads': 2 })]).toEqual([4, 3]);
});

test.each(['exact', 'footprint'])('a task goes on without the directory after each move: %s', async (fidelity) => {
  const run = (set) =>
    simulate({ machine: 'raccd-16', coherence: 'raccd', workers: 1, check: true, fidelity, set }, (rt) => {
      rt.spawn(fill, { value: 1, y: rt.array(Float64Array, 2 ** 15) });
    });
  const still = await run({});
  const [free, dear] = await Promise.all(
    [0, 1e6].map((latency) => run({ 'migration.interval': 20_000, 'migration.latency': latency })),
  );
  expect(free.migrations).toBe(Math.floor(still.cycles / 20_000));
  expect(free.raccd).toMatchObject({ registers: 1, invalidates: free.migrations + 1 });
  expect(free.cores.filter(({ writeMisses }) => writeMisses > 100).length).toBeGreaterThan(3);
  // Only a line that is half written at a move is fetched twice.
  expect(free.deactivation.nonCoherentMisses - 2 ** 12).toBeLessThanOrEqual(free.migrations);
  expect([free.deactivation.nonCoherentLines, free.accesses]).toEqual([2 ** 12, still.accesses]);
  expect(Math.floor(dear.cycles / 1e6)).toBe(dear.migrations);
});

test('loops that are played in short give the counts of every access, whatever siblings and moves do', async () => {
  const set = { cores: 2, 'l1.size': '1KiB', 'core.threads': 2, 'migration.interval': 700, 'runtime.stack': true };
  const run = (observers) =>
    simulate({ coherence: 'raccd', set, observers }, (rt) => {
      const x = rt.array(Float64Array, 2000);
      for (let i = 0; i < 9; i++) rt.spawn(add, { x, y: rt.array(Float64Array, 2000) });
    });
  const [short, long] = [await run([]), await run([{ accessed() {} }])];
  expect([short.cycles, short.cores, short.migrations]).toEqual([long.cycles, long.cores, long.migrations]);
  expect(short.migrations).toBeGreaterThan(20);
});

longTest('random programs give the serial result and no finding, with siblings that move all the time', async () => {
  const set = {
    cores: 3,
    lineSize: 16,
    'l1.size': 256,
    'llc.size': 3072,
    'directory.ratio': 4,
    'core.threads': 2,
    'migration.interval': 50,
    'migration.latency': 10,
    'runtime.stack': true,
    'runtime.code': true,
  };
  await using rt = await createBuiltRuntime({ backend: 'sim', set, coherence: 'raccd', check: true });
  await fc.assert(
    fc.asyncProperty(programs(), async (steps) => {
      await expectSerialResult(rt, steps);
      expect(rt.report().findings).toEqual([]);
    }),
    { numRuns: runsLongTests ? 40 : 2, endOnFailure: true },
  );
  expect(rt.report().migrations).toBeGreaterThan(10);
});

test.each([
  [{ set: { 'core.threads': 2 }, workers: 33 }, '33 workers do not fit the 32 hardware threads'],
  [{ set: { 'core.threads': 2 }, profile: true }, 'profile takes each core for one thread'],
  [{ set: { 'migration.interval': 9 }, prefetch: true }, 'cannot go with migration.interval=9'],
  [{ set: { 'core.threads': 2, sampling: 4 }, fidelity: 'footprint' }, 'core.threads=2 needs every line'],
  [{ set: { 'core.threads': 2, placement: 'on-touch' }, machine: 'mapping-4x2' }, 'placement=on-touch takes each'],
  [{ set: { 'core.threads': 8, cores: 512 }, machine: 'flat' }, 'limit of 2048 hardware threads'],
  [{ set: { 'migration.interval': 9, cores: 1 } }, 'no node has two cores'],
  [{ set: { 'migration.latency': 9 } }, 'set migration.interval too'],
])('%j is refused', async (options, message) => {
  await expect(createRuntime({ backend: 'sim', ...options })).rejects.toThrow(message);
});

test.each(['core.threads', 'migration.interval'])('a machine without tasks refuses %s', (key) => {
  expect(() => createMachine({ coherence: 'raccd', set: { [key]: 2 } })).toThrow('this run has only accesses');
});
