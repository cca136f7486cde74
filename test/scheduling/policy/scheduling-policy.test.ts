import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_STEAL, SchedulingPolicy, spreadWorkers } from '../../../src/scheduling/policy/scheduling-policy.js';
import * as k from '../../runtime/kernels.mjs';
import { pairedNodes } from '../../runtime/machines.js';
import { shuffledRuntime } from '../shuffler.js';

const policy = (settings) =>
  new SchedulingPolicy({
    regime: 'naft',
    steal: DEFAULT_STEAL,
    topology: pairedNodes(2),
    workerNodes: [0, 1, 2, 3],
    ...settings,
  });

/** The queues of the tasks that `spawn` makes. */
async function queuesOf(rt, spawn) {
  const first = rt.progress().spawned;
  spawn();
  await rt.taskwait();
  return rt.placed.slice(first).map(({ queue }) => queue);
}

function fillInPieces(rt, x, piece, end = x.length) {
  for (let i = 0; i < end; i += piece) rt.spawn(k.fill, { value: 0, x: x.range(i, Math.min(end, i + piece)) });
}

test('workers are spread evenly over the nodes that have CPUs', () => {
  const topology = pairedNodes(2, 2);
  topology.nodes[1].cpus = [];
  expect(spreadWorkers(topology, 7).map(({ cpu }) => cpu)).toEqual([0, 4, 6, 1, 5, 7, 0]);
});

test('dft and di have one queue, and only di interleaves', () => {
  expect(['dft', 'di', 'naft'].map((regime) => policy({ regime }).queues)).toEqual([1, 1, 4]);
  expect(['dft', 'di'].map((regime) => policy({ regime }).interleavedNodes())).toEqual([undefined, [0, 1, 2, 3]]);
});

test('a thief robs its nearest neighbour, or everybody by distance, or nobody', () => {
  expect(policy({}).victims).toEqual([[1], [0], [3], [2]]);
  expect(policy({ steal: { reach: 'all' } }).victims[2]).toEqual([3, 0, 1]);
  expect(policy({ steal: { reach: 'none' } }).victims.flat()).toEqual([]);
});

test('work for a node without workers goes to the nearest node that has some', async () => {
  await using rt = await shuffledRuntime({ workers: 3, steal: false });
  const x = rt.array(Float64Array, 1);
  rt.spawn(k.whereAmI, { x }, { node: 3 });
  await rt.taskwait();
  expect(x.data[0]).toBe(2);
});

test('first touches are dealt in runs, alike for arrays that are cut alike, and are never stolen', async () => {
  await using rt = await shuffledRuntime({ topology: pairedNodes(2, 2), workers: 8 });
  const deal = () => queuesOf(rt, () => fillInPieces(rt, rt.array(Float64Array, 160), 10));
  expect((await deal()).join('')).toBe('0011223300112233');
  expect((await deal()).join('')).toBe('0011223300112233');
  expect(rt.placed.some(({ stealable }) => stealable)).toBe(false);
  expect(rt.report().steals).toBe(0);
});

test('tiles, and arrays of few pieces, are dealt one by one', async () => {
  await using rt = await shuffledRuntime({ topology: pairedNodes(2, 2), workers: 8 });
  const matrix = rt.tiled(Float64Array, 8, 8, { tile: 2 });
  const triangle = await queuesOf(rt, () => {
    for (let i = 0; i < 4; i++) for (let j = 0; j <= i; j++) rt.spawn(k.fill, { value: 0, x: matrix.tile(i, j) });
  });
  const small = await queuesOf(rt, () => {
    for (let i = 0; i < 3; i++) fillInPieces(rt, rt.array(Float64Array, 4), 2);
  });
  expect([triangle.join(''), small.join('')]).toEqual(['0123012301', '012301']);
});

test("however much of an array is written, no node leads by more than a node's workers; for all of it, by one", async () => {
  const count = (most) => fc.integer({ min: 1, max: most });
  await fc.assert(
    fc.asyncProperty(count(3), count(5), count(100), count(100), async (modules, perNode, pieces, written) => {
      await using rt = await shuffledRuntime({
        topology: pairedNodes(modules, perNode),
        workers: 2 * modules * perNode,
      });
      const x = rt.array(Float64Array, 3 * pieces);
      const queues = await queuesOf(rt, () => fillInPieces(rt, x, 3, 3 * Math.min(pieces, written)));
      const loads = Array.from({ length: 2 * modules }, (_, node) => queues.filter((queue) => queue === node).length);
      expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(written >= pieces ? 1 : perNode);
    }),
  );
});

test.each(['growing', 'shrinking'])('%s pieces are dealt evenly by their bytes', async (order) => {
  await using rt = await shuffledRuntime({ topology: pairedNodes(8, 18), workers: 288 });
  const sizes = Array.from({ length: 77 }, (_, row) => (order === 'growing' ? row + 1 : 77 - row));
  const x = rt.array(Float64Array, 3003);
  let at = 0;
  const queues = await queuesOf(rt, () => {
    for (const size of sizes) {
      rt.spawn(k.fill, { value: 0, x: x.range(at, at + size) });
      at += size;
    }
  });
  const loads = new Array(16).fill(0);
  for (const [row, queue] of queues.entries()) loads[queue] += sizes[row];
  expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(77);
});

test('a task follows most of its bytes; inout counts once, and a tie goes to the written data', async () => {
  await using rt = await shuffledRuntime();
  const x = rt.array(Float64Array, 400);
  fillInPieces(rt, x, 100);
  await rt.taskwait();
  const on = (node, length) => x.range(100 * node, 100 * node + length);
  const queues = await queuesOf(rt, () => {
    rt.spawn(k.look, { x: x.range(190, 290) });
    rt.spawn(k.touch, { read: [on(1, 20)], update: [on(3, 20)] });
    rt.spawn(k.touch, { read: [on(1, 21)], update: [on(3, 20)] });
    rt.spawn(k.readAndWrite, { read: on(0, 30), write: on(2, 30) });
    rt.spawn(k.readAndWrite, { read: on(0, 31), write: on(2, 30) });
    rt.spawn(k.look, { x: on(0, 100) }, { node: 3 });
  });
  expect(queues).toEqual([2, 3, 1, 2, 0, 3]);
});

test('a hint decides the home of fresh data, which outlives its freed neighbours', async () => {
  await using rt = await shuffledRuntime();
  const arrays = [3, 2, 1].map((node) => {
    const x = rt.array(Float64Array, 512);
    rt.spawn(k.fill, { value: 0, x }, { node });
    return x;
  });
  await rt.taskwait();
  arrays[1].free();
  expect(await queuesOf(rt, () => [0, 2].map((i) => rt.spawn(k.look, { x: arrays[i] })))).toEqual([3, 1]);
});

test('ready tasks start by falling priority, and equals in spawn order', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: -3, max: 3 }), { maxLength: 60, size: 'max' }), async (priorities) => {
      await using rt = await shuffledRuntime({ workers: 1 });
      const [after, flags] = [rt.array(Float64Array, 1), rt.array(Int32Array, 61)];
      rt.spawn(k.fill, { value: 0, x: after });
      for (const [index, priority] of priorities.entries())
        rt.spawn(k.takeTicket, { index, after, flags }, { priority });
      await rt.taskwait();
      const expected = [...priorities.keys()].sort((a, b) => priorities[b] - priorities[a]);
      expect([...flags.data.subarray(1, 1 + priorities.length)]).toEqual(expected);
    }),
    { numRuns: 30 },
  );
});

test('spawning waits for room, so the unfinished tasks never outnumber the window', async () => {
  await using rt = await shuffledRuntime({ window: 500 });
  const x = rt.array(Float64Array, 1);
  let most = 0;
  for (let i = 0; i < 5000; i++) {
    rt.spawn(k.increment, { x });
    most = Math.max(most, i + 1 - rt.progress().finished);
  }
  await rt.taskwait();
  expect([most, x.data[0]]).toEqual([500, 5000]);
});

test('a recursion runs depth first, so few of its tasks exist at once', async () => {
  await using rt = await shuffledRuntime({ workers: 1, timeline: true });
  const count = rt.array(Float64Array, 1);
  rt.spawn(k.leaves, { depth: 8, count });
  await rt.taskwait();
  const { id, start, parent } = rt.report().timeline;
  const waitingAt = (time) => id.filter((task) => start[parent[task]] < time && start[task] >= time).length;
  expect([count.data[0], Math.max(...start.map(waitingAt))]).toEqual([256, 9]);
});

test('tasks with large private copies fill the window sooner, but every worker still gets some', async () => {
  await using rt = await shuffledRuntime({ window: 500, workers: 4 });
  const into = rt.array(Float64Array, 2 ** 13);
  let most = 0;
  for (let i = 0; i < 60; i++) {
    rt.spawn(k.contribute.Float64Array.sum, { value: 1, into });
    most = Math.max(most, i + 1 - rt.progress().finished);
  }
  await rt.taskwait();
  expect([most, into.data[0]]).toEqual([8, 60]);
});
