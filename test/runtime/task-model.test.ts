import { getEventListeners } from 'node:events';
import { createRuntime, TaskError, taskloop } from 'homenode';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { shuffledRuntime } from '../scheduling/shuffler.js';
import { BACKENDS } from './backends.js';
import {
  add,
  addAll,
  childSignal,
  dirty,
  fanOut,
  give,
  total,
  touchesWeak,
  untilCancelled,
} from './task-model-kernels.mjs';

describe.each(Object.keys(BACKENDS))('on %s', (backend) => {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime(BACKENDS[backend]);
  });
  afterAll(() => rt.close());
  const cell = () => rt.array(Float64Array, 1);

  test('submit resolves to what the kernel returned, with no taskwait', async () => {
    const x = rt.array(Float64Array, [1, 2, 3, 4]);
    const results = [
      rt.submit(add, { x, by: 10 }),
      rt.submit(add, { x }),
      rt.submit(total, { x: x.range(1).range(1, 3) }),
    ];
    expect(await Promise.all(results)).toEqual([11, 12, 14 + 15]);
    expect(await rt.submit(give, { what: 'data' })).toEqual({ list: [1n, new Date(5)] });
    expect(await rt.submit(give, { what: 'scratch' })).toEqual(Int32Array.of(7, 7));
    expect(await rt.submit(fanOut, { x })).toBe(4);
    expect([...x.data]).toEqual([13, 14, 15, 16]);
    expect(rt.report().notes ?? []).toEqual([]);
  });

  test('a result that cannot be delivered fails its task', async () => {
    await expect(rt.submit(give, { what: 'function' })).rejects.toThrow(
      'task "give" failed: a result must be plain data',
    );
    await expect(rt.submit(give, { what: 'nested' })).rejects.toThrow('return a slice()');
    rt.spawn(give, { what: 'function' });
    await rt.taskwait();
  });

  test('each failure goes to its own promise, which reports it', async () => {
    const cells = Array.from({ length: 1500 }, cell);
    const settled = await Promise.allSettled(cells.map((x, i) => rt.submit(add, { x, by: -1 - i })));
    expect(settled.map(({ reason }: any) => reason.cause.message)).toEqual(cells.map((_, i) => `cannot add ${-1 - i}`));
    expect(await rt.submit(add, { x: cells[0] })).toBe(1);
    await rt.taskwait();
    await expect(rt.submit(fanOut, { x: rt.array(Float64Array, 3), by: -1 })).rejects.toThrow('cannot add -1');
    await rt.taskwait();
  });

  test('any number of failures can be reported before an earlier one', async () => {
    const [early, ...cells] = Array.from({ length: 1100 }, cell);
    await rt.submit(add, { x: early });
    rt.spawn(add, { x: early, by: -1 });
    await vi.waitUntil(() =>
      rt.submit(add, { x: cell() }).then(() => rt.progress().finished === rt.progress().spawned),
    );
    await Promise.allSettled(cells.map((x) => rt.submit(add, { x, by: -2 })));
    expect(await rt.submit(add, { x: cells[0] })).toBe(1);
    await expect(rt.taskwait()).rejects.toThrow('cannot add -1');
  });

  test('a skipped task names the failure, and a pending taskwait rejects too', async () => {
    const x = cell();
    rt.spawn(add, { x, by: -2 });
    const skipped = rt.submit(total, { x });
    await expect(rt.taskwait()).rejects.toBeInstanceOf(TaskError);
    await expect(skipped).rejects.toThrow('task "total" was skipped, because task "add" failed: cannot add -2');
  });

  test('an abort stops a kernel that polls, cancels what has not started and skips its dependents', async () => {
    const [x, y, controller] = [cell(), cell(), new AbortController()];
    const { signal } = controller;
    const before = rt.report();
    const running = rt.submit(untilCancelled, { x }, { signal });
    taskloop(rt, add, { end: 100, grain: 1, signal }, () => ({ x }));
    const dependent = rt.submit(add, { x });
    const other = rt.submit(add, { x: y });
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await vi.waitUntil(() => x.data[0] === 1, { timeout: 60_000 });
    controller.abort('enough');
    await rt.taskwait();
    expect(await Promise.allSettled([running, dependent, other])).toMatchObject([
      { reason: 'enough' },
      { reason: 'enough' },
      { value: 1 },
    ]);
    const after = rt.report();
    expect([
      after.cancelled - (before.cancelled ?? 0),
      after.skipped - before.skipped,
      after.failed - before.failed,
    ]).toEqual([100, 1, 0]);
    await expect(rt.submit(add, { x }, { signal })).rejects.toBe('enough');
    expect(await rt.submit(add, { x })).toBe(2);
  });

  test('a signal keeps no listener, and many aborts hide no failure', async () => {
    const { signal } = new AbortController();
    await rt.submit(add, { x: cell() }, { signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    for (let i = 0; i < 1100; i++) rt.spawn(give, { what: 'data' }, { signal: AbortSignal.abort() });
    rt.spawn(add, { x: cell(), by: -3 });
    await expect(rt.taskwait()).rejects.toThrow(/cannot add -3$/);
    await rt.taskwait();
    expect(() => rt.spawn(add, { x: cell() }, { signal: 1 })).toThrow('signal must be an AbortSignal');
    await expect(rt.submit(childSignal, {})).rejects.toThrow("a child has its parent's signal");
  });

  test('scratch storage is zeroed and reused, and has a limit', async () => {
    for (let i = 0; i < 20; i++) expect(await rt.submit(dirty, { length: 1000 })).toBe(true);
    await expect(rt.submit(dirty, { length: 2 ** 31 })).rejects.toThrow('task.scratch: one piece must stay under');
    await expect(rt.submit(dirty, { length: 0.5 })).rejects.toThrow('task.scratch: length must be a whole number');
  });

  test('a replay has the values of the capture, in its place among the other tasks', async () => {
    const [x, amounts] = [cell(), [1, 2]];
    const captured = rt.capture(() => {
      rt.spawn(addAll, { x, amounts });
      amounts.push(4);
      rt.spawn(addAll, { x, amounts });
    });
    amounts.push(1000);
    const before = rt.submit(total, { x });
    captured.replay(101);
    const between = rt.submit(total, { x });
    rt.capture(() => captured.replay(3)).replay();
    captured.replay(0);
    expect([captured.tasks, await before, await between, await rt.submit(total, { x })]).toEqual([2, 0, 1010, 1040]);
  });

  test('misuse of capture is refused, and leaves the runtime usable', async () => {
    const [x, gone] = [cell(), rt.array(Float64Array, 1, { name: 'gone' })];
    const spawn = () => rt.spawn(add, { x });
    expect(() => rt.capture(() => [spawn(), rt.taskwait()])).toThrow('rt.taskwait cannot be called inside rt.capture');
    expect(() => rt.capture(async () => [spawn(), await rt.taskwait()])).toThrow('cannot await a taskwait');
    expect(() => rt.capture(() => rt.submit(add, { x }))).toThrow('rt.submit cannot be called inside');
    expect(() => rt.capture(() => rt.capture(spawn))).toThrow('rt.capture cannot be called inside');
    expect(() => rt.capture(() => rt.spawn(add, { x: x.range(0, 2) }))).toThrow('out of bounds');
    const captured = rt.capture(() => [spawn(), rt.spawn(add, { x: gone })]);
    for (const times of [-1, 1.5, 2 ** 30])
      expect(() => captured.replay(times)).toThrow('replay: times must be a whole number');
    gone.free();
    expect(() => captured.replay(50)).toThrow('array "gone", which kernel "add" uses, was freed');
    expect(await rt.submit(add, { x })).toBe(1);
  });

  test('ranges and initial values are checked', () => {
    const x = rt.array(Float64Array, new Set([5, 6, 7, 8]), { name: 'x' });
    expect([[...x.data], x.range(4).length, x.range(1).range(2).length]).toEqual([[5, 6, 7, 8], 0, 1]);
    expect(() => rt.spawn(add, { x: x.range(1, 3).range(1, 3) })).toThrow(
      'is out of bounds; that range has 2 elements',
    );
    expect(() => rt.spawn(add, { x: x.range(5) })).toThrow('out of bounds');
    expect(() => rt.spawn(add, { x: x.block({ row: 0, col: 0, rows: 2, cols: 1, stride: 2 }).range(1) })).toThrow(
      'has no ranges',
    );
    expect(() => rt.array(Float64Array, [1, '2'])).toThrow("value 1 must be a number; got '2'");
    expect(() => rt.array(Float64Array, { name: 'x' })).toThrow('expected a length, or a list of values');
  });
});

test('a weak task starts at once, and each child waits only for what it uses', async () => {
  await using rt = await createRuntime({ workers: 2 });
  const [x, controller] = [rt.array(Float64Array, 2), new AbortController()];
  rt.spawn(untilCancelled, { x: x.range(0, 1) }, { signal: controller.signal });
  const parent = rt.submit(fanOut, { x, by: 5 }).catch((reason) => reason);
  await vi.waitUntil(() => x.data[1] === 5 && x.data[0] === 1, { timeout: 60_000 });
  controller.abort('enough');
  expect([await parent, ...x.data]).toEqual(['enough', 1, 5]);

  // Together these are several times the task memory.
  for (let i = 0; i < 40; i++) rt.spawn(dirty, { length: 2 ** 26 });
  await rt.taskwait();
});

test('check finds a task that touches its weak region', async () => {
  await using rt = await createRuntime({ backend: 'sim', machine: 'flat', check: true });
  const x = rt.array(Float64Array, 2);
  await Promise.all([rt.submit(fanOut, { x }), rt.submit(touchesWeak, { x })]);
  expect(rt.report().findings).toMatchObject([
    { kind: 'weak-access', kernel: 'touchesWeak', message: expect.stringContaining('reads x[1]') },
  ]);
});

test('a replay has the graph of the plain loop, with no barrier between its rounds', async () => {
  async function recorded(replays) {
    await using rt = await shuffledRuntime({ graph: true, timeline: true, workers: 2 });
    const [x, y] = [rt.array(Float64Array, 6), rt.array(Float64Array, 1)];
    const round = () => {
      for (let i = 0; i < 6; i++) rt.spawn(add, { x: x.range(i, i + 1) });
      for (let i = 0; i < 6; i++) rt.spawn(total, { x });
      rt.spawn(add, { x: y });
    };
    if (replays) rt.capture(round).replay(9);
    else for (let i = 0; i < 9; i++) round();
    rt.spawn(add, { x });
    await rt.taskwait();
    const { tasks, edges, timeline } = rt.report();
    for (const [from, to] of rt.graph().edges) expect(timeline.end[from]).toBeLessThan(timeline.start[to]);
    expect(timeline.end[8 * 13 + 12]).toBeLessThan(timeline.start[7 * 13]);
    return { tasks, edges, graph: rt.graph().toJSON(), x: [...x.data] };
  }
  expect(await recorded(true)).toEqual(await recorded(false));
});

test('closing rejects the promises that are left', async () => {
  const rt = await createRuntime(BACKENDS.sim);
  const pending = rt.submit(give, { what: 'data' }).catch(({ message }) => message);
  await rt.close();
  expect(await pending).toContain('the runtime is closed');
});
