import type { Matrix } from './matrix.js';

/** The third level of BLAS. `l` is lower triangular, and stands on the left, `transposed` or not. */
export interface Products {
  /** c += alpha × a × b */
  add(alpha: number, a: Matrix, b: Matrix, c: Matrix): void;
  /** The lower triangle of c += alpha × a × aᵀ, for a c that is not transposed. */
  addSquare(alpha: number, a: Matrix, c: Matrix): void;
  /** c = l⁻¹ × c */
  solve(l: Matrix, transposed: boolean, c: Matrix): void;
  /** c = alpha × l × c */
  multiply(alpha: number, l: Matrix, transposed: boolean, c: Matrix): void;
  /** LAPACK's Cholesky factorisation, if the library has it. It stops at a pivot that is not positive, and gives its row. */
  factor?(c: Matrix): number | undefined;
}

function addLoops(alpha: number, a: Matrix, b: Matrix, c: Matrix, lowerOnly: boolean): void {
  const { data: x, cols: depth, colStep } = a;
  const { data: y, rowStep } = b;
  for (let i = 0; i < c.rows; i++) {
    for (let j = 0, end = lowerOnly ? i + 1 : c.cols; j < end; j++) {
      let sum = 0;
      for (let k = 0, p = a.at(i, 0), q = b.at(0, j); k < depth; k++, p += colStep, q += rowStep) sum += x[p] * y[q];
      c.data[c.at(i, j)] += alpha * sum;
    }
  }
}

/** Plain loops, for the small triangles at the leaves of a recursion. */
export const LOOPS: Products = {
  add: (alpha, a, b, c) => addLoops(alpha, a, b, c, false),
  addSquare: (alpha, a, c) => addLoops(alpha, a, a.transpose, c, true),
  solve(l, transposed, c) {
    const { data: x, rows: n, cols, rowStep, colStep, start } = c;
    const t = transposed ? l.transpose : l;
    const { data, colStep: along } = t;
    for (let step = 0; step < n; step++) {
      const i = transposed ? n - 1 - step : step;
      const [from, to, row] = [transposed ? i + 1 : 0, transposed ? n : i, t.at(i, 0)];
      const diagonal = data[row + i * along];
      for (let j = 0, column = start; j < cols; j++, column += colStep) {
        let rest = x[column + i * rowStep];
        for (let k = from; k < to; k++) rest -= data[row + k * along] * x[column + k * rowStep];
        x[column + i * rowStep] = rest / diagonal;
      }
    }
  },
  multiply(alpha, l, transposed, c) {
    const { data: x, rows: n, cols, rowStep, colStep, start } = c;
    const t = transposed ? l.transpose : l;
    const { data, colStep: along } = t;
    for (let step = 0; step < n; step++) {
      const i = transposed ? step : n - 1 - step;
      const [from, to, row] = [transposed ? i : 0, transposed ? n : i + 1, t.at(i, 0)];
      for (let j = 0, column = start; j < cols; j++, column += colStep) {
        let sum = 0;
        for (let k = from; k < to; k++) sum += data[row + k * along] * x[column + k * rowStep];
        x[column + i * rowStep] = alpha * sum;
      }
    }
  },
};

/**
 * Halves a triangle until it has at most `leaf` rows, so that most of the work falls in general products, which are the
 * fastest routine of any library.
 */
export function halving(products: Products, leaf: number): Products {
  const { add } = products;
  function solve(l: Matrix, transposed: boolean, c: Matrix): void {
    if (l.rows <= leaf) {
      products.solve(l, transposed, c);
      return;
    }
    const [first, below, last] = l.quarters();
    const [top, bottom] = c.split(first.rows);
    solve(transposed ? last : first, transposed, transposed ? bottom : top);
    if (transposed) add(-1, below.transpose, bottom, top);
    else add(-1, below, top, bottom);
    solve(transposed ? first : last, transposed, transposed ? top : bottom);
  }
  function multiply(alpha: number, l: Matrix, transposed: boolean, c: Matrix): void {
    if (l.rows <= leaf) {
      products.multiply(alpha, l, transposed, c);
      return;
    }
    const [first, below, last] = l.quarters();
    const [top, bottom] = c.split(first.rows);
    multiply(alpha, transposed ? first : last, transposed, transposed ? top : bottom);
    if (transposed) add(alpha, below.transpose, bottom, top);
    else add(alpha, below, top, bottom);
    multiply(alpha, transposed ? last : first, transposed, transposed ? bottom : top);
  }
  return { ...products, solve, multiply };
}
