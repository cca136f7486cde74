import { createRuntime, TaskError, taskloop } from 'homenode';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { BACKENDS } from './backends.js';
import * as k from './kernels.mjs';

describe.each(Object.keys(BACKENDS))('%s', (backend) => {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime({ ...BACKENDS[backend], graph: true });
  });
  afterAll(() => rt.close());

  const doubles = (length, name?) => rt.array(Float64Array, length, { name });
  const predecessors = (id) =>
    rt
      .graph()
      .edges.filter(([, to]) => to === id)
      .map(([from]) => from);

  test('a read sees the write before it and not the one after; the last write wins', async () => {
    const [x, seen] = [doubles(1), doubles(1)];
    rt.spawn(k.fill, { value: 1, x });
    rt.spawn(k.total, { parts: [x], sum: seen });
    rt.spawn(k.fill, { value: 2, x });
    rt.spawn(k.fill, { value: 3, x });
    await rt.taskwait();
    expect([seen.data[0], x.data[0]]).toEqual([1, 3]);
  });

  test('readers wait for the writer and not for each other', async () => {
    const [x, seen] = [doubles(1), doubles(3)];
    const writer = rt.spawn(k.fill, { value: 7, x });
    const readers = [0, 1, 2].map((i) => rt.spawn(k.total, { parts: [x], sum: seen.range(i, i + 1) }));
    await rt.taskwait();
    expect([...seen.data]).toEqual([7, 7, 7]);
    expect(readers.map(predecessors)).toEqual([[writer], [writer], [writer]]);
  });

  test('two tasks that share two arrays share one edge', async () => {
    const [x, y, sum] = [doubles(1), doubles(1), doubles(1)];
    const before = rt.report().edges;
    rt.spawn(k.fillTwo, { x, y });
    rt.spawn(k.total, { parts: [x, y], sum });
    await rt.taskwait();
    expect([sum.data[0], rt.report().edges - before]).toEqual([3, 1]);
  });

  test('a reader of the whole array waits for the writer of every element', async () => {
    const [x, sum] = [doubles(1500), doubles(1)];
    taskloop(rt, k.fill, { end: 1500, grain: 1 }, (i, end) => ({ value: i, x: x.range(i, end) }));
    const reader = rt.spawn(k.total, { parts: [x], sum });
    await rt.taskwait();
    expect([sum.data[0], predecessors(reader).length]).toEqual([(1499 * 1500) / 2, 1500]);
  });

  test('a write waits for the readers of both halves', async () => {
    const x = doubles(8);
    const first = rt.spawn(k.fill, { value: 1, x });
    const halves = [rt.spawn(k.look, { x: x.range(0, 4) }), rt.spawn(k.look, { x: x.range(4, 8) })];
    const last = rt.spawn(k.fill, { value: 2, x });
    await rt.taskwait();
    expect([...halves, last].map(predecessors)).toEqual([[first], [first], halves]);
  });

  test('only the part that a task writes makes later readers wait', async () => {
    const x = doubles(8);
    const first = rt.spawn(k.readAndWrite, { read: x, write: x.range(2, 6) });
    const readers = [x.range(0, 2), x.range(2, 6), x.range(6, 8)].map((part) => rt.spawn(k.look, { x: part }));
    await rt.taskwait();
    expect(readers.map(predecessors)).toEqual([[], [first], []]);
  });

  test('4,000 cells are each updated twice, in order', async () => {
    const x = doubles(4000);
    for (const digit of [1, 2]) for (let i = 0; i < 4000; i++) rt.spawn(k.append, { digit, x: x.range(i, i + 1) });
    await rt.taskwait();
    expect(new Set(x.data)).toEqual(new Set([12]));
  });

  test('empty ranges and interleaved blocks have no edges', async () => {
    const x = doubles(16);
    const columns = (col) => x.block({ row: 0, col, rows: 4, cols: 2, stride: 4 });
    const tasks = [columns(0), columns(2), x.range(5, 5)].map((part) =>
      rt.spawn(k.touch, { read: [], update: [part] }),
    );
    const row = rt.spawn(k.look, { x: x.range(5, 7) });
    await rt.taskwait();
    expect([...tasks, row].map(predecessors)).toEqual([[], [], [], tasks.slice(0, 2)]);
  });

  test('spawn refuses bad arguments by name, and spawns nothing', async () => {
    const x = doubles(8, 'cells');
    const freed = doubles(1, 'gone');
    freed.free();
    await using other = await createRuntime({ ...BACKENDS[backend], workers: 1 });
    const refusals = [
      [{ value: 1, x: x.range(4, 9) }, /"fill", argument "x": range \[4, 9\) of array "cells" is out of bounds/],
      [{ value: 1, x: x.range(-1, 2) }, /"x".*out of bounds/],
      [{ value: 1, x: x.range(4, 2) }, /"x".*reversed/],
      [{ value: 1, x: x.range(0.5, 2) }, /"x".*whole numbers/],
      [{ value: 1, x: x.block({ row: 1, col: 0, rows: 2, cols: 2, stride: 4 }) }, /"x".*block.*out of bounds/],
      [{ value: 1, x: x.block({ row: 0, col: 3, rows: 1, cols: 2, stride: 4 }) }, /"x".*stride/],
      [{ value: 1, x: rt.tiled(Float64Array, 4, 4, { tile: 2 }).tile(0, 2) }, /"x".*tile \(0, 2\)/],
      [{ value: 1, x: rt.array(Int32Array, 2) }, /"x": expected Float64Array.*Int32Array/],
      [{ value: 1, x: x.data }, /"x".*not its \.data/],
      [{ value: 1, x: freed }, /"gone" was freed/],
      [
        { value: 1, x: other.array(Float64Array, 1, { name: 'theirs' }) },
        /"x": array "theirs" belongs to another runtime/,
      ],
      [{ value: 1 }, /argument "x" is missing/],
      [{ value: 1, x, y: x }, /unknown argument "y"/],
      [{ valeu: 1, x }, /unknown argument "valeu"; did you mean "value"/],
      [{ value: () => 1, x }, /"value": a value must be plain data/],
      [{ value: x, x }, /"value": it is declared as a value/],
      [undefined, /expected an object of arguments/],
    ];
    const before = rt.progress().spawned;
    for (const [args, message] of refusals) expect(() => rt.spawn(k.fill, args)).toThrow(message);
    expect(() => rt.spawn(k.total, { parts: x, sum: x })).toThrow(/"parts": expected a list/);
    expect(() => rt.spawn(k.total, { parts: [x, 3], sum: x })).toThrow(/"parts"\[1\]/);
    expect(() => rt.spawn(k.look, { x }, { node: rt.nodes })).toThrow(/node/);
    expect(() => rt.spawn(k.look, { x }, { priority: 0.5 })).toThrow(/priority must be a whole number/);
    expect(() => rt.spawn(k.look, { x }, { prority: 1 })).toThrow(/did you mean "priority"/);
    expect(() => rt.spawn(() => {}, {})).toThrow(/defineKernel/);
    await expect(rt.taskwait(x.range(0, 9))).rejects.toThrow(/taskwait.*out of bounds/);
    expect(rt.progress().spawned).toBe(before);
  });

  test('arguments may come in any order, under any name, and a value may be undefined', async () => {
    const [x, seen] = [doubles(4), doubles(4)];
    x.data.set([1, 2, 3, 4]);
    const declared = { 'a"b': 7, list: [x.range(0, 1), x.range(1, 2)], '`\n': undefined, last: x.range(3, 4), seen };
    for (const args of [declared, Object.fromEntries(Object.entries(declared).reverse())]) {
      seen.data.fill(0);
      rt.spawn(k.oddNames, args);
      await rt.taskwait();
      expect([...seen.data]).toEqual([7, 2, 1, 4]);
    }
  });

  test('commutative tasks never run together, and a reader sees them all', async () => {
    const [c, none, seen, flags] = [doubles(1), doubles(0), doubles(1), rt.array(Int32Array, 1)];
    const adders = Array.from({ length: 200 }, (_, amount) => rt.spawn(k.addAlone, { amount, after: none, c, flags }));
    const reader = rt.spawn(k.total, { parts: [c], sum: seen });
    await rt.taskwait();
    expect([seen.data[0], predecessors(adders[199]), predecessors(reader)]).toEqual([19900, [], adders]);
  });

  test("a parent's successors wait for its children, however deep", async () => {
    const [x, y] = [doubles(1), doubles(1)];
    for (const digit of [1, 2]) {
      rt.spawn(k.incrementByChild, { x });
      rt.spawn(k.delegate, { digit, depth: 3000, x: y });
    }
    await rt.taskwait();
    expect([x.data[0], y.data[0]]).toEqual([2, 12]);
  });

  test.each([
    ['readOnly', /parent may only read its argument "read"/],
    ['foreign', /parent's views/],
    ['gap', /outside the parent's regions/],
  ])('a child on %s data fails its parent', async (how, message) => {
    const block = doubles(8).block({ row: 0, col: 0, rows: 2, cols: 2, stride: 4 });
    rt.spawn(k.misspawn, { how, read: doubles(1), block });
    await expect(rt.taskwait()).rejects.toThrow(message);
  });

  test('reductions of every kind start from the identity and include what was there', async () => {
    for (const [name, kernels] of Object.entries<any>(k.contribute)) {
      const cast = name.startsWith('Big') ? BigInt : Number;
      for (const [operator, expected] of Object.entries({ sum: 14, product: 90, min: 3, max: 6 })) {
        const into = rt.array(globalThis[name], 2);
        into.data.fill(cast(5));
        for (const value of [6, 3]) rt.spawn(kernels[operator], { value: cast(value), into });
        await rt.taskwait();
        expect([name, operator, ...into.data]).toEqual([name, operator, cast(expected), cast(5)]);
      }
    }
  });

  test('a floating-point sum is combined in spawn order, whatever order its tasks run in', async () => {
    const values = Array.from({ length: 300 }, (_, i) => (i % 2 ? -1 : 1) * 1.1 ** ((i * 37) % 300));
    const into = doubles(1);
    for (const [priority, value] of values.entries())
      rt.spawn(k.contribute.Float64Array.sum, { value, into }, { priority });
    await rt.taskwait();
    expect(into.data[0]).toBe(values.reduce((a, b) => a + b));
    expect(into.data[0]).not.toBe(values.reduceRight((a, b) => a + b));
  });

  test('values are copied at spawn', async () => {
    const object = { list: [1, 2] };
    const values = [object, 'é😀\ud800', 'long '.repeat(30), '', null, true, 2 ** 53, -0, 5n, Float32Array.of(1.5)];
    const texts = values.map((value) => {
      const text = rt.array(Uint8Array, 200);
      rt.spawn(k.echo, { value, text });
      return text;
    });
    object.list.push(3);
    await rt.taskwait();
    expect(texts.map(({ data }) => JSON.parse(Buffer.from(data).toString().replaceAll('\0', ''))[0])).toEqual([
      { list: [1, 2] },
      ...values.slice(1, -3),
      'number 0',
      'bigint 5',
      { 0: 1.5 },
    ]);
  });

  test('a failure skips its dependents until it is reported, and nothing else', async () => {
    const [x, y, z] = [doubles(1), doubles(1), doubles(1)];
    const task = rt.spawn(k.fail, { how: 'singular', x });
    rt.spawn(k.append, { digit: 1, x });
    rt.spawn(k.append, { digit: 1, x: y });
    await rt.taskwait(y);
    rt.spawn(k.fillTwo, { x, y: z });
    const error = await rt.taskwait().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TaskError);
    expect(error).toMatchObject({ message: 'task "fail" failed: went wrong: singular', kernel: 'fail', task });
    expect(error.cause).toMatchObject({
      name: 'PivotError',
      code: 'E_PIVOT',
      stack: expect.stringContaining('kernels.mjs'),
    });
    rt.spawn(k.append, { digit: 2, x });
    await rt.taskwait();
    expect([x.data[0], y.data[0], z.data[0]]).toEqual([2, 1, 0]);
  });

  test('a wait on a region reports the failures of that region only', async () => {
    const [x, y] = [doubles(1), doubles(1)];
    rt.spawn(k.fail, { how: 'first', x });
    rt.spawn(k.fail, { how: 'second', x: y });
    await expect(rt.taskwait(y)).rejects.toThrow(/second$/);
    for (const array of [x, y]) rt.spawn(k.increment, { x: array });
    await rt.taskwait(y);
    await expect(rt.taskwait([x])).rejects.toThrow(/first$/);
    await rt.taskwait();
    expect([x.data[0], y.data[0]]).toEqual([0, 1]);
  });

  test('many failures are counted in one error, which every pending wait gets', async () => {
    const x = doubles(100);
    for (let i = 0; i < 100; i++) rt.spawn(k.fail, { how: i, x: x.range(i, i + 1) });
    const waits = await Promise.allSettled([rt.taskwait(), rt.taskwait()]);
    expect(waits.map(({ reason }: any) => reason.message)).toEqual(Array(2).fill(expect.stringMatching(/and 99 more/)));
    await rt.taskwait();
  });

  test('a kernel that returns a promise fails', async () => {
    rt.spawn(k.fail, { how: 'promise', x: doubles(1) });
    await expect(rt.taskwait()).rejects.toThrow(/returned a promise/);
  });

  test('an adopted array is used in place, and a freed one serves the tasks already spawned', async () => {
    const memory = new Float64Array(new SharedArrayBuffer(32));
    const x = rt.adopt(memory.subarray(1, 3), { name: 'middle' });
    expect(() => rt.adopt(memory.subarray(2))).toThrow(/overlaps array "middle"/);
    expect(() => rt.adopt(new Float64Array(1))).toThrow(/SharedArrayBuffer/);
    const scratch = doubles(4);
    rt.spawn(k.fill, { value: 2, x: scratch });
    rt.spawn(k.total, { parts: [scratch], sum: x.range(1, 2) });
    scratch.free();
    await rt.taskwait();
    expect([...memory]).toEqual([0, 0, 8, 0]);
    expect(() => scratch.data).toThrow(/was freed/);
  });

  test('the tiles of a ragged matrix cover it once, where `index` says', async () => {
    const matrix = rt.tiled(Float64Array, 5, 7, { tile: 3 });
    for (let i = 0; i < matrix.tileRows; i++) {
      for (let j = 0; j < matrix.tileCols; j++) rt.spawn(k.append, { digit: 1 + 3 * i + j, x: matrix.tile(i, j) });
    }
    await rt.taskwait();
    const row = (r) => Array.from({ length: 7 }, (_, c) => matrix.array.data[matrix.index(r, c)]).join('');
    expect([0, 1, 2, 3, 4].map(row)).toEqual(['1112223', '1112223', '1112223', '4445556', '4445556']);
  });
});
