import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createRuntime } from '../../src/index.js';
import { cholesky, gemm, invert, multiply, onViews, solve } from '../../src/linalg/index.js';
import { loadWorkload } from '../../src/workloads/registry.js';
import {
  dominant,
  error,
  hasSystemBlas,
  identity,
  lower,
  matrix,
  product,
  random,
  symmetric,
  tolerance,
  transpose,
} from './engines.js';
import { squareInPlace } from './kernels.js';

const side = fc.integer({ min: 1, max: 30 });
const shapes = fc.record({
  Type: fc.constantFrom(Float64Array, Float32Array),
  m: side,
  n: side,
  k: side,
  tile: fc.integer({ min: 3, max: 20 }),
});
const read = (a) => matrix(a.rows, a.cols, (i, j) => a.array.data[a.index(i, j)]);

describe.each([
  ['threads, by default', { workers: 2 }, hasSystemBlas ? 'system' : 'wasm'],
  ['threads, with js', { workers: 1, blas: 'js', native: false }, 'js'],
  ['the simulator', { backend: 'sim', machine: 'flat', check: true }, undefined],
])('tiled matrices on %s', (_, options, engine) => {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime(options as object);
  });
  afterAll(() => rt.close());

  function tiled(Type, tile, values, name?) {
    const a = rt.tiled(Type, values.length, values[0].length, { tile, name });
    for (const [i, row] of values.entries())
      for (const [j, value] of row.entries()) a.array.data[a.index(i, j)] = value;
    return a;
  }

  test('agree with plain loops, whatever the shapes', async () => {
    const property = fc.asyncProperty(shapes, async ({ Type, m, n, k, tile }) => {
      const [x, y, s] = [random(m, k, 1), random(k, n, 2), dominant(m, 3)];
      const [a, b, c, factor, rhs, again, inverse] = [x, y, random(m, n, 4), s, x, x, s].map((each) =>
        tiled(Type, tile, each),
      );
      multiply(rt, a, b, c);
      solve(rt, factor, rhs);
      solve(rt, factor, again, { factored: true });
      invert(rt, inverse);
      await rt.taskwait();
      const l = lower(read(factor));
      expect(error(read(c), product(x, y))).toBeLessThan(tolerance(Type));
      expect(error(product(l, transpose(l)), symmetric(s))).toBeLessThan(tolerance(Type));
      expect(read(factor).map((row, i) => row.slice(i + 1))).toEqual(
        s.map((row, i) => row.slice(i + 1).map((v) => Type.of(v)[0])),
      );
      expect(error(product(symmetric(s), read(rhs)), x)).toBeLessThan(tolerance(Type));
      expect(read(again)).toEqual(read(rhs));
      expect(error(product(read(inverse), symmetric(s)), identity(m))).toBeLessThan(tolerance(Type));
    });
    await fc.assert(property, { numRuns: 8 });
    expect(rt.report().host?.blas).toBe(engine);
    expect(rt.report().findings ?? []).toEqual([]);
  });

  test('a matrix that is not positive definite fails its task, which names the row', async () => {
    const values = identity(10);
    values[6][6] = -4;
    cholesky(rt, tiled(Float64Array, 4, values));
    await expect(rt.taskwait()).rejects.toMatchObject({
      message: 'task "potrf" failed: the matrix is not positive definite: the pivot of row 6 (counting from 0) is -4',
      cause: { code: 'ERR_NOT_POSITIVE_DEFINITE' },
    });
  });

  test("a user's kernel calls the plain functions", async () => {
    const c = tiled(Float64Array, 2, [
      [1, 2],
      [3, 4],
    ]);
    rt.spawn(squareInPlace, { n: 2, c });
    await rt.taskwait();
    expect(read(c)).toEqual([
      [9, 14],
      [21, 30],
    ]);
  });

  test('a product of no terms is zero', async () => {
    const c = tiled(Float64Array, 2, [[Number.NaN, 2, 3]]);
    multiply(rt, rt.tiled(Float64Array, 1, 0, { tile: 2 }), rt.tiled(Float64Array, 0, 3, { tile: 2 }), c);
    await rt.taskwait();
    expect(read(c)).toEqual([[0, 0, 0]]);
  });

  test('sizes beyond a tile fail the task, and reach no library', async () => {
    const [a, c] = [rt.array(Float64Array, 4), rt.array(Float64Array, 4)];
    rt.spawn(gemm, { m: 2, n: 2, k: 3, alpha: 1, beta: 1, transposes: 'NN', a, b: a, c });
    await expect(rt.taskwait()).rejects.toThrow('gemm: a has 4 elements, too few for 2 × 3');
  });

  if (engine === 'js')
    test('the built-in workloads keep the digests of 0.1.0', async () => {
      const digest = async (name) => ((await (await loadWorkload(name))(rt, { n: 75, tile: 22 })) as any).digest;
      expect([await digest('cholesky'), await digest('smi')]).toEqual(['04e8ef313c41822f', '7b58194580d5898a']);
    });

  if (engine === 'js')
    test('matrices that do not fit each other are refused before any task', () => {
      const make = (name, rows, cols, Type: any = Float64Array, tile = 2) => rt.tiled(Type, rows, cols, { tile, name });
      const [a, wide] = [make('a', 4, 4), make('wide', 3, 5)];
      const { spawned } = rt.progress();
      expect(() => cholesky(rt, wide)).toThrow('must be square, but "wide" is 3 × 5');
      expect(() => cholesky(rt, a.array)).toThrow('expected a matrix made by rt.tiled');
      expect(() => (cholesky as any)(a)).toThrow('the first argument must be the runtime');
      expect(() => invert(rt, make('i', 2, 2, Int32Array))).toThrow('"i" is Int32Array');
      expect(() => solve(rt, a, wide)).toThrow('equally many rows');
      expect(() => solve(rt, a, make('b', 4, 1, Float32Array))).toThrow('the same type and tile size');
      expect(() => solve(rt, a, make('b', 4, 1), { factorised: true } as any)).toThrow('did you mean "factored"?');
      expect(() => multiply(rt, a, make('b', 4, 4), a)).toThrow('"a" is an operand and the result');
      expect(() => multiply(rt, a, a, wide)).toThrow('needs m × k, k × n and m × n');
      expect(rt.progress().spawned).toBe(spawned);
    });
});

test('the plain functions check what they are given', () => {
  const c = new Float64Array(4);
  expect(() => onViews.trsm({ m: 2, n: 2, side: 'lft' as any, l: c, c })).toThrow('did you mean "left"?');
  expect(() => onViews.trsm({ m: 2, n: 2, side: 'left', l: new Float32Array(4) as any, c })).toThrow(
    'l must be a Float64Array',
  );
  expect(() => onViews.potrf({ n: 1.5, c })).toThrow('potrf: n must be a whole number');
  expect(() => onViews.lauum({ n: 2, c: [1, 2, 3, 4] as any })).toThrow('c must be a Float64Array or a Float32Array');
});

test('the simulator refuses an engine whose accesses it cannot see', async () => {
  await expect(createRuntime({ backend: 'sim', blas: 'wasm' })).rejects.toThrow('cannot use blas "wasm"');
  await expect(createRuntime({ blas: 'wsam' as any })).rejects.toThrow('did you mean "wasm"?');
});
