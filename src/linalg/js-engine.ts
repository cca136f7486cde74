/**
 * The `js` engine, organised as in Goto and van de Geijn, "Anatomy of High-Performance Matrix Multiplication": operands
 * are packed into scratch space, and a register-blocked loop runs on the copies. The simulator rewrites and runs it.
 */
import type { Engine, Floats } from '../blas/engine.js';
import { Packed } from './packed.js';

/** Terms of a product per pass over the result: four rows of that length stay in a first-level cache. */
const DEPTH = 256;
/** Rows of the left operand that stay in a second-level cache while the right one streams by. */
const PANEL = 64;

const left = new Packed();
const right = new Packed();
const dots = new Float64Array(8);

/** Leaves in `dots` the products of rows i, i + 1 of `left` with rows j to j + 3 of `right`, over [from, to). */
function dot2x4(i: number, j: number, from: number, to: number): void {
  const a = left.values;
  const b = right.values;
  const stride = left.stride;
  const a0 = i * stride;
  const a1 = a0 + stride;
  const b0 = j * stride;
  const b1 = b0 + stride;
  const b2 = b1 + stride;
  const b3 = b2 + stride;
  let s00 = 0;
  let s01 = 0;
  let s02 = 0;
  let s03 = 0;
  let s10 = 0;
  let s11 = 0;
  let s12 = 0;
  let s13 = 0;
  // `| 0` spares an overflow check on every index.
  for (let k = from; k < to; k++) {
    const x0 = a[(a0 + k) | 0];
    const x1 = a[(a1 + k) | 0];
    const y0 = b[(b0 + k) | 0];
    const y1 = b[(b1 + k) | 0];
    const y2 = b[(b2 + k) | 0];
    const y3 = b[(b3 + k) | 0];
    s00 += x0 * y0;
    s01 += x0 * y1;
    s02 += x0 * y2;
    s03 += x0 * y3;
    s10 += x1 * y0;
    s11 += x1 * y1;
    s12 += x1 * y2;
    s13 += x1 * y3;
  }
  dots[0] = s00;
  dots[1] = s01;
  dots[2] = s02;
  dots[3] = s03;
  dots[4] = s10;
  dots[5] = s11;
  dots[6] = s12;
  dots[7] = s13;
}

/** An operand of left × rightᵀ that is a triangle, whose zeros are not worth multiplying. */
type Triangle = 'leftLower' | 'leftUpper' | 'rightLower' | 'rightUpper';
/** The part of the result that is written. `lowerBlocks` is the lower triangle, rounded up to whole register blocks. */
type Part = 'all' | 'lower' | 'lowerBlocks';

/** c += alpha × left × rightᵀ */
function accumulate(c: Floats, alpha: number, part: Part, triangle?: Triangle): void {
  const { rows: m, cols: depth } = left;
  const n = right.rows;
  for (let slab = 0; slab < depth; slab += DEPTH) {
    const slabEnd = Math.min(slab + DEPTH, depth);
    for (let panel = 0; panel < m; panel += PANEL) {
      const panelEnd = Math.min(panel + PANEL, m);
      for (let j = 0; j < n; j += 4) {
        const columns = Math.min(4, n - j);
        for (let i = part === 'all' ? panel : Math.max(panel, j); i < panelEnd; i += 2) {
          const from = Math.max(slab, triangle === 'leftUpper' ? i : triangle === 'rightUpper' ? j : 0);
          const to = Math.min(slabEnd, triangle === 'leftLower' ? i + 2 : triangle === 'rightLower' ? j + 4 : depth);
          if (from >= to) continue;
          dot2x4(i, j, from, to);
          const at = i * n + j;
          const first = part === 'lower' ? Math.min(columns, i + 1 - j) : columns;
          const second = part === 'lower' ? Math.min(columns, i + 2 - j) : columns;
          for (let q = 0; q < first; q++) c[at + q] += alpha * dots[q];
          if (i + 1 < m) for (let q = 0; q < second; q++) c[at + n + q] += alpha * dots[4 + q];
        }
      }
    }
  }
}

/** How often a product of `depth` terms sweeps its result. */
export function resultPasses(depth: number): number {
  return Math.ceil(depth / DEPTH);
}

/** left = left × right⁻ᵀ for a lower-triangular right, by forward substitution on two rows and four columns at a time. */
function substitute(): void {
  const { values: x, stride, rows, cols } = left;
  const l = right.values;
  for (let i = 0; i < rows; i += 2) {
    for (let j = 0; j < cols; j += 4) {
      dot2x4(i, j, 0, j);
      for (let p = 0; p < 2; p++) {
        const row = (i + p) * stride;
        for (let column = j; column < Math.min(j + 4, cols); column++) {
          let rest = x[row + column] - dots[4 * p + column - j];
          for (let k = j; k < column; k++) rest -= x[row + k] * l[column * stride + k];
          x[row + column] = rest / l[column * stride + column];
        }
      }
    }
  }
}

export const JS_ENGINE: Engine = {
  gemm(m, n, k, alpha, transposes, a, b, c) {
    left.load(a, m, k, transposes === 'TN' || transposes === 'TT');
    right.load(b, n, k, transposes === 'NN' || transposes === 'TN');
    accumulate(c, alpha, 'all');
  },

  syrk(n, k, alpha, transposed, a, c, spills) {
    right.copy(left.load(a, n, k, transposed));
    accumulate(c, alpha, spills ? 'lowerBlocks' : 'lower');
  },

  trsm(m, n, side, l, c) {
    const isLeft = side.startsWith('left');
    const order = isLeft ? m : n;
    // Backward substitution is forward substitution with the unknowns in reverse order.
    const isBackward = side === 'leftTransposed' || side === 'right';
    right.load(l, order, order, isBackward);
    left.load(c, isLeft ? n : m, order, isLeft);
    if (isBackward) {
      right.reverseRows().reverseColumns();
      left.reverseColumns();
    }
    substitute();
    if (isBackward) left.reverseColumns();
    left.store(c, isLeft, false);
  },

  trmm(m, n, alpha, side, l, c) {
    const isUpper = side === 'leftTransposed' || side === 'right';
    const isLeft = side.startsWith('left');
    if (isLeft) {
      left.load(l, m, m, isUpper).keepTriangle(isUpper);
      right.load(c, n, m, true);
    } else {
      left.load(c, m, n, false);
      right.load(l, n, n, isUpper).keepTriangle(isUpper);
    }
    c.fill(0, 0, m * n);
    accumulate(c, alpha, 'all', `${isLeft ? 'left' : 'right'}${isUpper ? 'Upper' : 'Lower'}`);
  },

  potrf(n, c, spills) {
    const { values: a, stride } = left.load(c, n, n, false);
    for (let i = 0; i < n; i++) {
      const row = i * stride;
      for (let j = 0; j <= i; j++) {
        let rest = a[row + j];
        for (let k = 0; k < j; k++) rest -= a[row + k] * a[j * stride + k];
        if (j === i && !(rest > 0)) return { row: i, value: rest };
        a[row + j] = j === i ? Math.sqrt(rest) : rest / a[j * stride + j];
      }
    }
    left.keepTriangle(false).store(c, false, !spills);
    return undefined;
  },

  trtri(n, c, spills) {
    right.load(c, n, n, false);
    const { values, stride } = left.clear(n, n);
    for (let i = 0; i < n; i++) values[i * stride + i] = 1;
    substitute();
    left.store(c, true, !spills);
  },

  lauum(n, c, spills) {
    left.load(c, n, n, true).keepTriangle(true);
    right.load(c, n, n, true).keepTriangle(true);
    for (let i = 0; i < n; i++) c.fill(0, i * n, i * n + (spills ? n : i + 1));
    accumulate(c, 1, spills ? 'all' : 'lower', 'leftUpper');
  },
};
