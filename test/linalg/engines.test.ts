import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chooseEngine } from '../../src/blas/choose.js';
import { JS_ENGINE } from '../../src/linalg/js-engine.js';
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

const side = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 75 }));
const shapes = fc.record({
  Type: fc.constantFrom(Float64Array, Float32Array),
  m: side,
  n: side,
  k: side,
  alpha: fc.constantFrom(1, -1, 0.5),
  seed: fc.nat(1000),
});
const sides = fc.constantFrom('left', 'leftTransposed', 'right', 'rightTransposed');
const holds = (...args) => fc.assert(fc.property(...(args as [any, any])), { numRuns: 24 });

/** A tile in the middle of shared memory, between elements that must not change. */
function tile(Type, values) {
  const all = new Type(new SharedArrayBuffer(8 * (values.length * values[0].length + 6))).fill(77);
  const view = all.subarray(3, 3 + values.length * values[0].length);
  view.set(values.flat());
  const read = () => {
    expect([...all.subarray(0, 3), ...all.subarray(3 + view.length)].every((x) => x === 77)).toBe(true);
    return matrix(values.length, values[0].length, (i, j) => view[i * values[0].length + j]);
  };
  return { view, read };
}

/** An operation that reads above the diagonal gives NaN, and one that writes there is seen. */
const poisoned = (a) => matrix(a.length, a.length, (i, j) => (j <= i ? a[i][j] : Number.NaN));
function lowerOf({ read }) {
  const found = read();
  expect(found.every((row, i) => row.slice(i + 1).every(Number.isNaN))).toBe(true);
  return lower(found);
}
const add = (c, alpha, p) => c.map((row, i) => row.map((x, j) => x + alpha * p[i][j]));
const onSide = (where, l, c) => {
  const t = where.endsWith('Transposed') ? transpose(lower(l)) : lower(l);
  return where.startsWith('left') ? product(t, c) : product(c, t);
};

describe.each(['js', 'wasm', 'system'])('the %s engine', (name) => {
  const it = test.skipIf(name === 'system' && !hasSystemBlas);
  let loaded;
  const engine = () => (loaded ??= chooseEngine(name as 'js').engine ?? JS_ENGINE);

  function gemm({ Type, m, n, k, alpha, seed }, transposes) {
    const [a, b, c] = [random(m, k, seed), random(k, n, seed + 1), random(m, n, seed + 2)];
    const [left, right] = [a, b].map((x, i) => tile(Type, transposes[i] === 'T' ? transpose(x) : x).view);
    const result = tile(Type, c);
    engine().gemm(m, n, k, alpha, transposes, left, right, result.view);
    expect(error(result.read(), add(c, alpha, product(a, b)))).toBeLessThan(tolerance(Type));
  }

  function syrk({ Type, n, k, alpha, seed }, transposed) {
    const [a, c] = [random(n, k, seed), random(n, n, seed + 1)];
    const result = tile(Type, poisoned(c));
    engine().syrk(n, k, alpha, transposed, tile(Type, transposed ? transpose(a) : a).view, result.view, false);
    expect(error(lowerOf(result), lower(add(c, alpha, product(a, transpose(a)))))).toBeLessThan(tolerance(Type));
  }

  it('multiplies', () => holds(shapes, fc.constantFrom('NN', 'NT', 'TN', 'TT'), gemm));

  it('squares', () => holds(shapes, fc.boolean(), syrk));

  it('multiplies across all of its blocks', () => {
    const common = { Type: Float64Array, alpha: -1, seed: 1 };
    gemm({ ...common, m: 517, n: 3, k: 259 }, 'NN');
    gemm({ ...common, Type: Float32Array, m: 5, n: 261, k: 259 }, 'TT');
    syrk({ ...common, n: 517, k: 2 }, false);
  });

  it('multiplies and divides by a triangle', () =>
    holds(shapes, sides, ({ Type, m, n, alpha, seed }, where) => {
      const [l, c] = [dominant(where.startsWith('left') ? m : n, seed), random(m, n, seed + 1)];
      const [triangle, times, over] = [poisoned(l), c, c].map((values) => tile(Type, values));
      engine().trmm(m, n, alpha, where, triangle.view, times.view);
      engine().trsm(m, n, where, triangle.view, over.view);
      const zero = matrix(m, n, () => 0);
      expect(error(times.read(), add(zero, alpha, onSide(where, l, c)))).toBeLessThan(tolerance(Type));
      expect(error(onSide(where, l, over.read()), c)).toBeLessThan(tolerance(Type));
    }));

  it('factors, inverts and squares a triangle', () =>
    holds(shapes, ({ Type, n, seed }) => {
      const a = dominant(n, seed);
      const [factor, inverse, square] = [a, a, a].map((values) => tile(Type, poisoned(values)));
      expect(engine().potrf(n, factor.view, false)).toBeUndefined();
      engine().trtri(n, inverse.view, false);
      engine().lauum(n, square.view, false);
      const l = lowerOf(factor);
      expect(error(product(l, transpose(l)), symmetric(a))).toBeLessThan(tolerance(Type));
      expect(error(product(lowerOf(inverse), lower(a)), identity(n))).toBeLessThan(tolerance(Type));
      expect(error(lowerOf(square), lower(product(transpose(lower(a)), lower(a))))).toBeLessThan(tolerance(Type));
    }));

  it('finds the first pivot that is not positive', () =>
    holds(shapes, fc.constantFrom(-1, 0, Number.NaN), ({ Type, n, m, seed }, bad) => {
      const [a, row] = [dominant(n, seed), m % n];
      a[row][row] = bad;
      expect(engine().potrf(n, tile(Type, a).view, false)?.row).toBe(row);
    }));

  it('reads an operand that is also the result before it writes', () => {
    const a = random(40, 40, 1);
    const { view, read } = tile(Float64Array, a);
    engine().gemm(40, 40, 40, 1, 'NN', view, view, view);
    expect(error(read(), add(a, 1, product(a, a)))).toBeLessThan(1e-13);
  });
});
