import fc from 'fast-check';
import { arg, createRuntime, defineKernel } from 'homenode';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Planner } from '../../../../dist/scheduling/policy/planning/planner.js';
import { BACKENDS } from '../../../runtime/backends.js';
import { expectSerialResult, programs } from '../../../runtime/random-programs.js';
import { add, fill } from './kernels.mjs';

const MACHINE = { extends: 'bullion-s', cores: 8, numa: { nodes: 4 }, llc: { size: '640KiB' } };
const FOOTPRINT = { backend: 'sim', machine: MACHINE, fidelity: 'footprint', set: { sampling: 4096 } };
const PIECES = 64;
const PIECE_BYTES = 2 ** 22;

const bytesOf = (classes) => Object.values<any>(classes).reduce((sum, { bytes }) => sum + bytes, 0);

/** Piece i of `a` is used with piece `step × i + 3` of `b`, and with nothing else, so nothing need cross the machine. */
async function pairs(options, { step = 5, rounds = 8, waits = false, replays = false, bytes = PIECE_BYTES } = {}) {
  await using rt = await createRuntime({ ...FOOTPRINT, ...options });
  const [a, b] = ['a', 'b'].map((name) => rt.array(Float64Array, (PIECES * bytes) / 8, { name }));
  const piece = (array, i) => array.range(((i % PIECES) * bytes) / 8, (((i % PIECES) + 1) * bytes) / 8);
  for (const array of [a, b]) for (let i = 0; i < PIECES; i++) rt.spawn(fill, { to: piece(array, i), value: i });
  const round = () => {
    for (let i = 0; i < PIECES; i++) rt.spawn(add, { from: piece(b, step * i + 3), to: piece(a, i) });
  };
  if (replays) rt.capture(round).replay(rounds);
  for (let i = 0; i < rounds && !replays; i++) {
    if (waits) await rt.taskwait();
    round();
  }
  await rt.taskwait();
  const report: any = rt.report();
  return { ...report, moved: bytesOf(report.traffic.interModule.incoming) };
}

afterEach(() => vi.restoreAllMocks());

describe('data that is used in pairs', () => {
  test.each([{ step: 5 }, { step: 27 }, { replays: true }])(
    'is placed in pairs before its first touch: %o',
    async (program) => {
      const [naft, graph] = [
        await pairs({ regime: 'naft' }, program),
        await pairs({ regime: 'graph', timeline: true }, program),
      ];
      expect(graph.partitioning).toMatchObject({ plans: 1, movedBytes: 0 });
      expect(graph.partitioning.seconds).toBeGreaterThan(0);
      expect(graph.moved).toBeLessThan(0.1 * naft.moved);
      expect(graph.cycles).toBeLessThan(naft.cycles);
      // The picture has 36 cells for each piece.
      const [a, b] = graph.placements.map(({ homes }) => homes.filter((_, cell) => cell % 36 === 18));
      expect(a).toEqual(a.map((_, i) => b[((program.step ?? 5) * i + 3) % PIECES]));
      expect([0, 1, 2, 3].map((node) => a.filter((home) => home === node).length)).toEqual([16, 16, 16, 16]);
    },
  );

  test('is moved, and the move counted, once a program that waits has shown that it pays', async () => {
    const program = { waits: true, rounds: 40 };
    const [naft, graph] = [await pairs({ regime: 'naft' }, program), await pairs({ regime: 'graph' }, program)];
    expect(graph.partitioning.plans).toBe(1);
    // At least one piece of each pair that NAFT had parted, and at the most every piece.
    expect(graph.partitioning.movedBytes).toBeGreaterThanOrEqual((PIECES / 2) * PIECE_BYTES);
    expect(graph.partitioning.movedBytes).toBeLessThanOrEqual(2 * PIECES * PIECE_BYTES);
    expect(graph.moved).toBeLessThan(0.7 * naft.moved);
  });

  test('stays where it is if it is used too little to pay for the move', async () => {
    expect((await pairs({ regime: 'graph' }, { waits: true, rounds: 1 })).partitioning).toMatchObject({
      plans: 0,
      movedBytes: 0,
    });
  });

  test('costs nothing on one node', async () => {
    const machine = { ...MACHINE, numa: { nodes: 1, nodesPerModule: 'all' } };
    const [naft, graph] = [await pairs({ regime: 'naft', machine }), await pairs({ regime: 'graph', machine })];
    expect(graph.cycles).toBe(naft.cycles);
    expect(graph.partitioning).toEqual({ attempts: 0, plans: 0, seconds: 0 });
  });
});

test('a plan is charged by the step, under this regime only', async () => {
  const at = (planStep, regime = 'graph') => pairs({ regime, set: { sampling: 4096, 'runtime.planStep': planStep } });
  const [cheap, dear] = [await at(5), await at(10)];
  expect(cheap.partitioning.seconds).toBeGreaterThan(0);
  expect(dear.partitioning.seconds).toBeCloseTo(2 * cheap.partitioning.seconds, 12);
  await expect(at(5, 'naft')).rejects.toThrow(/runtime.planStep would have no effect .* only regime graph plans/);
});

test('tasks that are ready when a plan is adopted follow their data', async () => {
  await using rt = await createRuntime({ ...FOOTPRINT, regime: 'graph', timeline: true, steal: { reach: 'none' } });
  const [a, b] = [0, 1].map(() => rt.array(Float64Array, (PIECES * PIECE_BYTES) / 8));
  const piece = (array, i) => array.range(((i % PIECES) * PIECE_BYTES) / 8, (((i % PIECES) + 1) * PIECE_BYTES) / 8);
  for (const array of [a, b]) for (let i = 0; i < PIECES; i++) rt.spawn(fill, { to: piece(array, i), value: i });
  await rt.taskwait();
  for (let i = 0; i < 20 * PIECES; i++) rt.spawn(add, { from: piece(b, 5 * i + 3), to: piece(a, i) });
  await rt.taskwait();
  const { partitioning, timeline } = rt.report();
  expect(partitioning.plans).toBe(1);
  const nodeOf = (id) => timeline.workerNodes[timeline.worker[timeline.id.indexOf(2 * PIECES + id)]];
  // The first round is ready at once, and far too long for 8 workers to begin it all before the plan is made.
  const strays = Array.from({ length: PIECES }, (_, i) => i).filter((i) => nodeOf(i) !== nodeOf(19 * PIECES + i));
  expect(strays.length).toBeLessThanOrEqual(16);
});

test.each([
  { kind: 'too small to matter', length: 16, step: 4, observed: 0 },
  { kind: 'on local data', length: 2 ** 19, step: 0, observed: 64 + 1024 },
  { kind: 'on distant data', length: 2 ** 19, step: 4, observed: 64 + 1500 },
])('of tasks $kind, $observed are logged and asked for their cost', async ({ length, step, observed }) => {
  let asked = 0;
  const kernel = defineKernel({
    module: import.meta.url,
    name: 'counted',
    args: { from: arg.in(Float64Array), to: arg.out(Float64Array) },
    run() {},
    cost: () => ({ flops: asked++ }),
  });
  await using rt = await createRuntime({ ...FOOTPRINT, regime: 'graph' });
  const a = rt.array(Float64Array, 64 * length);
  const piece = (i) => a.range((i % 64) * length, ((i % 64) + 1) * length);
  for (let i = 0; i < 64 + 1500; i++) rt.spawn(kernel, { from: piece(i + step), to: piece(i) });
  expect(asked).toBe(observed);
});

test.each([
  ['threads', {}],
  ['sim', { coherence: 'raccd', check: true }],
  ['sim', { coherence: 'full', check: true, machine: { ...MACHINE, pageSize: 256 }, set: {} }],
])('random programs equal serial execution on %s when every plan is adopted', async (backend, options) => {
  for (const decision of ['mayRepay', 'affords', 'isWorthIt'])
    vi.spyOn(Planner.prototype as any, decision).mockReturnValue(true);
  await using rt = await createRuntime({ ...BACKENDS[backend], ...options, regime: 'graph' });
  await fc.assert(
    fc.asyncProperty(programs(), (steps) => expectSerialResult(rt, steps)),
    { numRuns: 12, endOnFailure: true },
  );
  const { partitioning, findings = [] } = rt.report();
  expect(partitioning.plans).toBeGreaterThan(3);
  expect(findings.filter((finding) => 'core' in finding)).toEqual([]);
});

test.each(['full', 'raccd', 'pt'])('no load is stale while pages move under %s coherence', async (coherence) => {
  for (const decision of ['mayRepay', 'affords', 'isWorthIt'])
    vi.spyOn(Planner.prototype as any, decision).mockReturnValue(true);
  await using rt = await createRuntime({ backend: 'sim', machine: MACHINE, regime: 'graph', coherence, check: true });
  const a = rt.array(Float64Array, 16 * 512);
  const piece = (i) => a.range((i % 16) * 512, ((i % 16) + 1) * 512);
  const expected = Array.from({ length: 16 }, (_, i) => i);
  for (const value of expected) rt.spawn(fill, { to: piece(value), value });
  for (const step of [1, 3, 8, 5]) {
    await rt.taskwait();
    for (let i = 0; i < 16; i++) {
      rt.spawn(add, { from: piece(i + step), to: piece(i) });
      expected[i] += expected[(i + step) % 16];
    }
  }
  await rt.taskwait();
  expect(expected.map((_, i) => a.data[512 * i + 511])).toEqual(expected);
  expect(rt.report().partitioning.movedBytes).toBeGreaterThan(0);
  expect(rt.report().findings).toEqual([]);
});

test('it is refused beside a policy that also places pages', async () => {
  await expect(
    createRuntime({ backend: 'sim', machine: MACHINE, regime: 'graph', set: { placement: 'interleave' } }),
  ).rejects.toThrow('regime graph places the pages itself, and so does placement=interleave; use another regime.');
});
