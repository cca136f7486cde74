/**
 * Dense algebra on square row-major tiles, organised as in Goto and van de Geijn, "Anatomy of High-Performance Matrix
 * Multiplication": operands are packed into scratch space, and a register-blocked loop runs on the copies.
 */

/** Terms of a product per pass over the result: four rows of that length stay in a first-level cache. */
const DEPTH = 256;
/** Rows of the left operand that stay in a second-level cache while the right one streams by. */
const PANEL = 64;

/** A tile, or its transpose, with zero rows added up to a multiple of four. */
class Packed {
  values = new Float64Array(0);
  stride = 0;

  load(tile: ArrayLike<number>, n: number, transposed: boolean): this {
    const { values, stride } = this.clear(n);
    const rowStep = transposed ? 1 : stride;
    const columnStep = transposed ? stride : 1;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) values[i * rowStep + j * columnStep] = tile[i * n + j];
    }
    return this;
  }

  store(tile: Float64Array, n: number, transposed: boolean): void {
    const { values, stride } = this;
    const rowStep = transposed ? 1 : stride;
    const columnStep = transposed ? stride : 1;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) tile[i * n + j] = values[i * rowStep + j * columnStep];
    }
  }

  clear(n: number): this {
    // The extra columns keep rows a power of two apart from falling into one cache set.
    this.stride = 4 * Math.ceil(n / 4) + 4;
    if (this.values.length < this.stride ** 2) this.values = new Float64Array(this.stride ** 2);
    else this.values.fill(0, 0, this.stride ** 2);
    return this;
  }
}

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

/** Which part of a product is worth computing: `lower` is of the result, the others name a triangular operand. */
type Shape = 'full' | 'lower' | 'leftLower' | 'leftUpper' | 'rightLower';

/** c += sign × left × rightᵀ */
function accumulate(c: Float64Array, n: number, sign: number, shape: Shape): void {
  for (let slab = 0; slab < n; slab += DEPTH) {
    const slabEnd = Math.min(slab + DEPTH, n);
    for (let panel = 0; panel < n; panel += PANEL) {
      const panelEnd = Math.min(panel + PANEL, n);
      for (let j = 0; j < n; j += 4) {
        const columns = Math.min(4, n - j);
        for (let i = shape === 'lower' ? Math.max(panel, j) : panel; i < panelEnd; i += 2) {
          const from = Math.max(slab, shape === 'leftUpper' ? i : shape === 'rightLower' ? j : 0);
          const to = shape === 'leftLower' ? Math.min(slabEnd, i + 2) : slabEnd;
          if (from >= to) continue;
          dot2x4(i, j, from, to);
          const at = i * n + j;
          for (let q = 0; q < columns; q++) c[at + q] += sign * dots[q];
          if (i + 1 < n) for (let q = 0; q < columns; q++) c[at + n + q] += sign * dots[4 + q];
        }
      }
    }
  }
}

/** How often a product sweeps its result. */
export function resultPasses(n: number): number {
  return Math.ceil(n / DEPTH);
}

/** Which operands are transposed, as BLAS spells it: `NT` is a × bᵀ. */
export type Transposes = 'NN' | 'NT' | 'TN';

/** c += sign × a × b */
export function addProduct(
  c: Float64Array,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  n: number,
  sign: number,
  transposes: Transposes,
): void {
  left.load(a, n, transposes === 'TN');
  right.load(b, n, transposes !== 'NT');
  accumulate(c, n, sign, 'full');
}

/** c += sign × a × aᵀ, or aᵀ × a. Only the lower triangle of c is meaningful afterwards. */
export function addSquare(c: Float64Array, a: ArrayLike<number>, n: number, sign: number, transposed: boolean): void {
  left.load(a, n, transposed);
  right.clear(n).values.set(left.values.subarray(0, left.stride ** 2));
  accumulate(c, n, sign, 'lower');
}

/** Where the lower-triangular operand l stands: l × c, lᵀ × c or c × l. */
export type Side = 'left' | 'leftTransposed' | 'right';

/** Replaces c by sign × its product with l, which may be c itself. */
export function multiplyByTriangle(c: Float64Array, l: ArrayLike<number>, n: number, sign: number, side: Side): void {
  left.load(side === 'right' ? c : l, n, side === 'leftTransposed');
  right.load(side === 'right' ? l : c, n, true);
  c.fill(0);
  accumulate(c, n, sign, side === 'right' ? 'rightLower' : side === 'left' ? 'leftLower' : 'leftUpper');
}

/** left = left × right⁻ᵀ, by forward substitution on two rows and four columns at a time. */
function substitute(n: number): void {
  const { values: x, stride } = left;
  const l = right.values;
  for (let i = 0; i < n; i += 2) {
    for (let j = 0; j < n; j += 4) {
      dot2x4(i, j, 0, j);
      for (let p = 0; p < 2; p++) {
        const row = (i + p) * stride;
        for (let column = j; column < Math.min(j + 4, n); column++) {
          let rest = x[row + column] - dots[4 * p + column - j];
          for (let k = j; k < column; k++) rest -= x[row + k] * l[column * stride + k];
          x[row + column] = rest / l[column * stride + column];
        }
      }
    }
  }
}

/** c = c × l⁻ᵀ for a lower-triangular l. */
export function solveTriangle(c: Float64Array, l: ArrayLike<number>, n: number): void {
  right.load(l, n, false);
  left.load(c, n, false);
  substitute(n);
  left.store(c, n, false);
}

export function invertTriangle(l: Float64Array, n: number): void {
  right.load(l, n, false);
  const { values, stride } = left.clear(n);
  for (let i = 0; i < n; i++) values[i * stride + i] = 1;
  substitute(n);
  left.store(l, n, true);
}

/** Replaces a symmetric tile, of which the lower triangle is read, by its Cholesky factor with zeros above. */
export function factorTile(tile: Float64Array, n: number): void {
  const { values: a, stride } = left.load(tile, n, false);
  for (let i = 0; i < n; i++) {
    const row = i * stride;
    for (let j = 0; j <= i; j++) {
      let rest = a[row + j];
      for (let k = 0; k < j; k++) rest -= a[row + k] * a[j * stride + k];
      if (j === i && !(rest > 0)) throw new Error('the matrix is not positive definite');
      a[row + j] = j === i ? Math.sqrt(rest) : rest / a[j * stride + j];
    }
    a.fill(0, row + i + 1, row + n);
  }
  left.store(tile, n, false);
}
