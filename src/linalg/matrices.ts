// The tile algorithms of Buttari et al., "A Class of Parallel Tiled Linear Algebra Algorithms for Multicore
// Architectures". Each function spawns its tasks and does not wait for them.
import type { Floats } from '../blas/engine.js';
import type { Region, Runtime, TiledMatrix } from '../index.js';
import { UsageError } from '../support/errors.js';
import { checkFlag, checkOptions, show } from '../support/options.js';
import { DOUBLE, type KernelSet, SINGLE } from './kernels.js';

export interface FactorOptions {
  /** The matrix already holds the factor that `cholesky` left in it. */
  readonly factored?: boolean;
}

/** The kernels match the matrices' element type, which `kernelsFor` has checked. */
type Tiles = TiledMatrix<Float64Array>;

const shapeOf = ({ array, rows, cols }: Tiles): string => `"${array.name}" is ${rows} × ${cols}`;

function kernelsFor(operation: string, rt: Runtime, matrices: readonly Tiles[]): KernelSet {
  if (typeof rt?.spawn !== 'function') {
    throw new UsageError(`${operation}: the first argument must be the runtime; got ${show(rt)}`);
  }
  const [first] = matrices;
  const typeOf = (matrix: Tiles): string => matrix.array.whole.storage.Type.name;
  for (const matrix of matrices) {
    if (typeof matrix?.tile !== 'function') {
      throw new UsageError(`${operation}: expected a matrix made by rt.tiled; got ${show(matrix)}`);
    }
    const { name } = matrix.array;
    if (!typeOf(matrix).startsWith('Float')) {
      throw new UsageError(`${operation}: "${name}" is ${typeOf(matrix)}; use Float64Array or Float32Array`);
    }
    if (typeOf(matrix) !== typeOf(first) || matrix.tileSize !== first.tileSize) {
      const [one, other] = [first, matrix].map((m) => `"${m.array.name}" is ${typeOf(m)} in tiles of ${m.tileSize}`);
      throw new UsageError(`${operation}: ${one}, but ${other}; give them the same type and tile size`);
    }
  }
  const result = matrices[matrices.length - 1];
  if (matrices.indexOf(result) < matrices.length - 1) {
    throw new UsageError(`${operation}: "${result.array.name}" is an operand and the result; use another matrix`);
  }
  return typeOf(first) === 'Float64Array' ? DOUBLE : SINGLE;
}

/** Checks that `a` is square, and factors it unless the options say that this has been done. */
function factor(operation: string, rt: Runtime, { tiles }: KernelSet, a: Tiles, options: FactorOptions): void {
  checkOptions(operation, options, ['factored']);
  const { factored = false } = options;
  checkFlag(`${operation}: factored`, factored);
  if (a.rows !== a.cols) throw new UsageError(`${operation}: the matrix must be square, but ${shapeOf(a)}`);
  if (factored) return;
  for (let step = 0; step < a.tileRows; step++) {
    const [k, l] = [a.height(step), a.tile(step, step)];
    // Tasks to the left come first, since every later step waits for them.
    const urgency = (column: number): { priority: number } => ({ priority: column <= step + 1 ? 1 : 0 });
    rt.spawn(tiles.potrf, { n: k, firstRow: step * a.tileSize, c: l }, urgency(step));
    for (let i = step + 1; i < a.tileRows; i++) {
      rt.spawn(tiles.trsm, { m: a.height(i), n: k, side: 'rightTransposed', l, c: a.tile(i, step) }, urgency(step));
    }
    for (let j = step + 1; j < a.tileRows; j++) {
      const [n, b] = [a.height(j), a.tile(j, step)];
      rt.spawn(tiles.syrk, { n, k, alpha: -1, transposed: false, a: b, c: a.tile(j, j) }, urgency(j));
      for (let i = j + 1; i < a.tileRows; i++) {
        const operands = { a: a.tile(i, step), b, c: a.tile(i, j) };
        rt.spawn(tiles.gemm, { m: a.height(i), n, k, alpha: -1, beta: 1, transposes: 'NT', ...operands }, urgency(j));
      }
    }
  }
}

/** c = a × b */
export function multiply<T extends Floats>(rt: Runtime, a: TiledMatrix<T>, b: TiledMatrix<T>, c: TiledMatrix<T>): void;
export function multiply(rt: Runtime, a: Tiles, b: Tiles, c: Tiles): void {
  const { gemm } = kernelsFor('multiply', rt, [a, b, c]).tiles;
  if (a.cols !== b.rows || c.rows !== a.rows || c.cols !== b.cols) {
    throw new UsageError(`multiply: needs m × k, k × n and m × n, but ${[a, b, c].map(shapeOf).join(', ')}`);
  }
  for (let i = 0; i < c.tileRows; i++) {
    for (let j = 0; j < c.tileCols; j++) {
      const common = { m: c.height(i), n: c.width(j), alpha: 1, transposes: 'NN', c: c.tile(i, j) } as const;
      if (a.cols === 0) rt.spawn(gemm, { ...common, k: 0, beta: 0, a, b });
      for (let k = 0; k < a.tileCols; k++) {
        rt.spawn(gemm, { ...common, k: a.width(k), beta: k === 0 ? 0 : 1, a: a.tile(i, k), b: b.tile(k, j) });
      }
    }
  }
}

/** Replaces the lower triangle of a symmetric positive definite matrix by its factor L, where a = L × Lᵀ. */
export function cholesky<T extends Floats>(rt: Runtime, a: TiledMatrix<T>): void;
export function cholesky(rt: Runtime, a: Tiles): void {
  factor('cholesky', rt, kernelsFor('cholesky', rt, [a]), a, {});
}

/** Replaces b by the x for which a × x = b. `a` is symmetric positive definite, and ends as `cholesky` leaves it. */
export function solve<T extends Floats>(
  rt: Runtime,
  a: TiledMatrix<T>,
  b: TiledMatrix<T>,
  options?: FactorOptions,
): void;
export function solve(rt: Runtime, a: Tiles, b: Tiles, options: FactorOptions = {}): void {
  const kernels = kernelsFor('solve', rt, [a, b]);
  if (a.rows !== b.rows) throw new UsageError(`solve: needs equally many rows, but ${shapeOf(a)} and ${shapeOf(b)}`);
  factor('solve', rt, kernels, a, options);
  const { gemm, trsm } = kernels.tiles;
  const forward = Array.from({ length: a.tileRows }, (_, i) => i);
  for (const isBack of [false, true]) {
    const steps = isBack ? forward.toReversed() : forward;
    for (const [done, step] of steps.entries()) {
      for (let j = 0; j < b.tileCols; j++) {
        const [k, n, x] = [b.height(step), b.width(j), b.tile(step, j)];
        rt.spawn(trsm, { m: k, n, side: isBack ? 'leftTransposed' : 'left', l: a.tile(step, step), c: x });
        for (const i of steps.slice(done + 1)) {
          const operands = { a: isBack ? a.tile(step, i) : a.tile(i, step), b: x, c: b.tile(i, j) };
          rt.spawn(gemm, { m: b.height(i), n, k, alpha: -1, beta: 1, transposes: isBack ? 'TN' : 'NN', ...operands });
        }
      }
    }
  }
}

/** Replaces a symmetric positive definite matrix, both triangles of it, by its inverse: L⁻ᵀ × L⁻¹. */
export function invert<T extends Floats>(rt: Runtime, a: TiledMatrix<T>, options?: FactorOptions): void;
export function invert(rt: Runtime, a: Tiles, options: FactorOptions = {}): void {
  const kernels = kernelsFor('invert', rt, [a]);
  factor('invert', rt, kernels, a, options);
  const { gemm, syrk, trmm, trtri, lauum } = kernels.tiles;
  const count = a.tileRows;
  const at = (i: number, j: number): { m: number; n: number; c: Region<Float64Array> } => ({
    m: a.height(i),
    n: a.width(j),
    c: a.tile(i, j),
  });
  for (let step = 0; step < count; step++) {
    const [k, l] = [a.height(step), a.tile(step, step)];
    rt.spawn(trtri, { n: k, c: l });
    for (let i = step + 1; i < count; i++) rt.spawn(trmm, { ...at(i, step), alpha: -1, side: 'right', l });
    for (let j = 0; j < step; j++) {
      for (let i = step + 1; i < count; i++) {
        rt.spawn(gemm, { ...at(i, j), k, alpha: 1, beta: 1, transposes: 'NN', a: a.tile(i, step), b: a.tile(step, j) });
      }
      rt.spawn(trmm, { ...at(step, j), alpha: 1, side: 'left', l });
    }
  }
  for (let step = 0; step < count; step++) {
    const [k, l] = [a.height(step), a.tile(step, step)];
    for (let j = 0; j < step; j++) {
      const b = a.tile(step, j);
      rt.spawn(syrk, { n: a.width(j), k, alpha: 1, transposed: true, a: b, c: a.tile(j, j) });
      for (let i = j + 1; i < step; i++) {
        rt.spawn(gemm, { ...at(i, j), k, alpha: 1, beta: 1, transposes: 'TN', a: a.tile(step, i), b });
      }
    }
    for (let j = 0; j < step; j++) rt.spawn(trmm, { ...at(step, j), alpha: 1, side: 'leftTransposed', l });
    rt.spawn(lauum, { n: k, c: l });
  }
  for (let i = 0; i < count; i++) {
    rt.spawn(kernels.mirror, { n: a.height(i), c: a.tile(i, i) });
    for (let j = i + 1; j < count; j++) rt.spawn(kernels.transpose, { ...at(i, j), a: a.tile(j, i) });
  }
}
