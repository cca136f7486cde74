// The recursive formulations of Gustavson, "Recursion Leads to Automatic Variable Blocking for Dense Linear-Algebra
// Algorithms". They need no LAPACK, so any BLAS serves.
import type { Engine, Floats, Pivot, Side } from './engine.js';
import { Matrix } from './matrix.js';
import { LOOPS, type Products } from './products.js';

/** Up to this many rows, a call into a library costs more than the arithmetic. */
const SMALL = 16;

/** The operand, or a copy of it if writing the result could change it. */
function apartFrom(result: Floats, operand: Floats): Floats {
  const overlaps =
    operand.buffer === result.buffer &&
    operand.byteOffset < result.byteOffset + result.byteLength &&
    result.byteOffset < operand.byteOffset + operand.byteLength;
  return overlaps ? operand.slice() : operand;
}

/** c × l is (lᵀ × cᵀ)ᵀ, so the triangle can always stand on the left. */
function onTheLeft(m: number, n: number, side: Side, l: Floats, c: Floats): [Matrix, boolean, Matrix] {
  const result = side.startsWith('left') ? Matrix.of(c, m, n) : Matrix.of(c, m, n).transpose;
  return [Matrix.of(apartFrom(c, l), result.rows, result.rows), side === 'leftTransposed' || side === 'right', result];
}

export function engineOn(products: Products): Engine {
  const productsFor = ({ rows }: Matrix): Products => (rows <= SMALL ? LOOPS : products);

  function factor(c: Matrix, row: number): Pivot | undefined {
    if (c.rows === 1) {
      const value = c.data[c.start];
      if (!(value > 0)) return { row, value };
      c.data[c.start] = Math.sqrt(value);
      return undefined;
    }
    const [first, below, last] = c.quarters();
    const pivot = factor(first, row);
    if (pivot) return pivot;
    productsFor(c).solve(first, false, below.transpose);
    productsFor(c).addSquare(-1, below, last);
    return factor(last, row + first.rows);
  }

  function invert(l: Matrix): void {
    if (l.rows === 1) {
      l.data[l.start] = 1 / l.data[l.start];
      return;
    }
    const [first, below, last] = l.quarters();
    invert(first);
    invert(last);
    productsFor(l).multiply(-1, last, false, below);
    productsFor(l).multiply(1, first, true, below.transpose);
  }

  function square(l: Matrix): void {
    if (l.rows === 1) {
      l.data[l.start] *= l.data[l.start];
      return;
    }
    const [first, below, last] = l.quarters();
    square(first);
    productsFor(l).addSquare(1, below.transpose, first);
    productsFor(l).multiply(1, last, true, below);
    square(last);
  }

  return {
    gemm(m, n, k, alpha, transposes, a, b, c) {
      const left = Matrix.of(apartFrom(c, a), m, k, transposes[0] === 'T');
      products.add(alpha, left, Matrix.of(apartFrom(c, b), k, n, transposes[1] === 'T'), Matrix.of(c, m, n));
    },
    syrk: (n, k, alpha, transposed, a, c) =>
      products.addSquare(alpha, Matrix.of(apartFrom(c, a), n, k, transposed), Matrix.of(c, n, n)),
    trsm: (m, n, side, l, c) => products.solve(...onTheLeft(m, n, side, l, c)),
    trmm: (m, n, alpha, side, l, c) => products.multiply(alpha, ...onTheLeft(m, n, side, l, c)),
    potrf(n, c) {
      if (!products.factor) return factor(Matrix.of(c, n, n), 0);
      const stop = products.factor(Matrix.of(c, n, n));
      // Some libraries take NaN for positive.
      for (let row = 0; row < n; row++) {
        const value = c[row * (n + 1)];
        if (row === stop || !(value > 0)) return { row, value };
      }
      return undefined;
    },
    trtri: (n, c) => invert(Matrix.of(c, n, n)),
    lauum: (n, c) => square(Matrix.of(c, n, n)),
  };
}
