import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { createRuntime } from 'homenode';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadNuma } from '../../../src/backends/threads/numa.js';
import { Random } from '../../../src/support/random.js';
import { readHostTopology } from '../../../src/topology/host.js';
import * as k from '../../runtime/kernels.mjs';
import { pairedNodes } from '../../runtime/machines.js';

async function until(condition) {
  while (!condition()) await setTimeout(1);
}

describe('eight workers on four nodes', () => {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime({ workers: 8, topology: pairedNodes(2, 2), steal: { reach: 'all' } });
  });
  afterAll(() => rt.close());
  const doubles = (length) => rt.array(Float64Array, length);

  test.each(['in', 'concurrent', 'reduction'])(
    '%s tasks on one region wake every worker and run together',
    async (mode) => {
      const [x, flags] = [doubles(1), rt.array(Int32Array, 1)];
      for (let round = 1; round <= 30; round++) {
        rt.spawn(k.fill, { value: 0, x });
        for (let i = 0; i < 8; i++) rt.spawn(k.meet[mode], { count: 8 * round, flags, x });
        await rt.taskwait();
      }
      expect(flags.data[0]).toBe(240);
    },
  );

  test('waiting on one array does not wait for a long task on another, nor for later tasks', async () => {
    const [x, y, flags] = [doubles(1), doubles(1), rt.array(Int32Array, 2)];
    rt.spawn(k.fill, { value: 4, x });
    const earlier = rt.taskwait();
    rt.spawn(k.gate, { flags, x: y });
    rt.spawn(k.append, { digit: 2, x });
    await Promise.all([earlier, rt.taskwait(x)]);
    expect([x.data[0], y.data[0]]).toEqual([42, 0]);
    k.raise(flags.data, 0);
    await rt.taskwait([y]);
    expect(y.data[0]).toBe(1);
  });

  test('a commutative task overtakes one that is held up', async () => {
    const [c, slow, none] = [doubles(1), doubles(1), doubles(0)];
    const [flags, inside] = [rt.array(Int32Array, 2), rt.array(Int32Array, 1)];
    rt.spawn(k.gate, { flags, x: slow });
    rt.spawn(k.addAlone, { amount: 1, after: slow, c, flags: inside });
    rt.spawn(k.addAlone, { amount: 10, after: none, c, flags: inside });
    await until(() => c.data[0] === 10);
    k.raise(flags.data, 0);
    await rt.taskwait();
    expect(c.data[0]).toBe(11);
  });

  test('one priority task among idle workers always ends', async () => {
    const x = doubles(1);
    for (let round = 0; round < 1000; round++) {
      rt.spawn(k.increment, { x }, { priority: 5, node: round % 4 });
      await rt.taskwait();
    }
    expect(x.data[0]).toBe(1000);
  });

  test('waits on regions are right while descriptors are recycled', async () => {
    const random = new Random(3);
    const x = doubles(16);
    const expected = new Array(16).fill(0);
    for (let round = 0; round < 400; round++) {
      for (let count = random.below(200); count > 0; count--) {
        const cell = random.below(16);
        rt.spawn(k.increment, { x: x.range(cell, cell + 1) });
        expected[cell]++;
      }
      const cell = random.below(16);
      await rt.taskwait(x.range(cell, cell + 1));
      expect(x.data[cell]).toBe(expected[cell]);
    }
    await rt.taskwait();
  });

  test('spawning goes on when every task waits for the program', async () => {
    const [x, flags] = [doubles(1), rt.array(Int32Array, 2)];
    rt.spawn(k.gate, { flags, x });
    for (let i = 0; i < 80_000; i++) rt.spawn(k.increment, { x });
    k.raise(flags.data, 0);
    await rt.taskwait();
    expect(x.data[0]).toBe(80_001);
  });

  test('events from the workers have all arrived when taskwait returns', async () => {
    const ended = new Set();
    const listener = ({ id }) => ended.add(id);
    rt.on('taskEnd', listener);
    const x = doubles(1);
    for (let i = 0; i < 5000; i++) rt.spawn(k.incrementByChild, { x });
    await rt.taskwait();
    rt.off('taskEnd', listener);
    expect(ended.size).toBe(10_000);
  });
});

test('with stealing off, a node hint is honoured and the right worker wakes', async () => {
  await using rt = await createRuntime({ topology: pairedNodes(1), steal: false });
  const x = rt.array(Float64Array, 1);
  for (let round = 0; round < 200; round++) {
    const node = (round >> 1) % 2;
    rt.spawn(k.whereAmI, { x }, { node });
    await rt.taskwait();
    expect(x.data[0]).toBe(node);
  }
  expect(rt.report()).toMatchObject({ steals: 0, host: { queues: 2, workerNodes: [0, 1] } });
});

test.each([
  ['null', 'it threw null', 0],
  ['exit', 'it called process.exit(3)', 0],
  ['die', 'its worker died: it exited with code 4', 1],
])('a kernel that ends by "%s" fails its task and no other', async (how, message, replaced) => {
  await using rt = await createRuntime({ workers: 1 });
  const [x, y] = [rt.array(Float64Array, 1), rt.array(Float64Array, 1)];
  rt.spawn(k.fail, { how, x });
  rt.spawn(k.append, { digit: 1, x });
  rt.spawn(k.append, { digit: 1, x: y });
  await expect(rt.taskwait()).rejects.toThrow(`task "fail" failed: ${message}`);
  rt.spawn(k.append, { digit: 2, x });
  await rt.taskwait();
  expect([x.data[0], y.data[0]]).toEqual([2, 1]);
  expect(rt.report()).toMatchObject({ failed: 1, skipped: 1, host: { replaced } });
});

test.each(['close', 'abort'])('%s ends a kernel that loops for ever, and only then rejects the wait', async (how) => {
  const controller = new AbortController();
  const rt = await createRuntime({ workers: 1, signal: controller.signal });
  const [flags, x] = [rt.array(Int32Array, 1), rt.array(Float64Array, 1)];
  rt.spawn(k.forever, { flags });
  for (let i = 0; i < 1000; i++) rt.spawn(k.increment, { x });
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  const wait = rt.taskwait();
  await until(() => flags.data[0] !== 0);
  if (how === 'close') void rt.close();
  else controller.abort(new Error('aborted by the test'));
  await expect(wait).rejects.toThrow(how);
  const turns = flags.data[0];
  await setTimeout(20);
  expect([flags.data[0], x.data[0]]).toEqual([turns, 0]);
  expect(() => rt.spawn(k.increment, { x })).toThrow(how);
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  await rt.close();
});

test('an aborted signal starts nothing', async () => {
  await expect(createRuntime({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
});

const numa = await loadNuma();

test.skipIf(typeof numa === 'string')(
  'pages stay untouched until their first task; pinning and interleaving apply',
  async () => {
    const host = readHostTopology();
    await using rt = await createRuntime({ workers: 1, regime: 'di', pin: true });
    // Two pages that are too far apart to share a huge page.
    const x = rt.array(Float64Array, 2 ** 20);
    const nodes = () => [0, 8 * (x.length - 1)].map((offset) => (numa as any).nodeOfPage(x.data.buffer, offset));
    expect(nodes()).toEqual([undefined, undefined]);
    rt.spawn(k.fill, { value: 1, x: x.range(0, 1) });
    await rt.taskwait();
    const { pinned, pages, notes } = rt.report().host;
    expect(pinned).toEqual([host.nodes.flatMap(({ cpus }) => cpus)[0]]);
    // A container may forbid the calls that place and find pages.
    if (notes.some((note) => /EPERM|ENOSYS/.test(note))) return;
    expect([pages, ...nodes()]).toEqual(['interleaved', expect.any(Number), undefined]);
  },
);

test('the report says what could not be applied', async () => {
  const topology = { nodes: [{ id: 900, cpus: [9000], memory: 1 }], distances: [[10]] };
  await using rt = await createRuntime({ topology, regime: 'di', pin: true });
  expect(rt.report().host).toMatchObject({
    pinned: [null],
    pages: 'first-touch',
    notes: [expect.stringContaining('not pinned'), expect.stringContaining('not interleaved')],
  });
});
