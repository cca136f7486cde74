import { fastEngine } from '../blas/choose.js';
import type { Engine, Floats, Side, Transposes } from '../blas/engine.js';
import { UsageError } from '../support/errors.js';
import { checkChoice, checkWhole, show } from '../support/options.js';
import type { ReadonlyView } from '../tasks/elements.js';
import { JS_ENGINE } from './js-engine.js';

const TRANSPOSES: readonly Transposes[] = ['NN', 'NT', 'TN', 'TT'];
const SIDES: readonly Side[] = ['left', 'leftTransposed', 'right', 'rightTransposed'];
/** A library with 32-bit integers takes no longer side. */
const LONGEST_SIDE = 2 ** 31 - 1;

type Operand<T extends Floats> = T | ReadonlyView<T>;

export interface GemmArgs<T extends Floats> {
  readonly m: number;
  readonly n: number;
  readonly k: number;
  readonly alpha: number;
  readonly beta: number;
  readonly transposes: Transposes;
  readonly a: Operand<T>;
  readonly b: Operand<T>;
  readonly c: T;
}

/** For an operation whose result is the lower triangle of c, which is n × n. */
export interface TriangleArgs<T extends Floats> {
  readonly n: number;
  readonly c: T;
  /** Lets the operation write above the diagonal too. By default those elements keep their values. */
  readonly overwriteUpper?: boolean;
}

export interface SyrkArgs<T extends Floats> extends TriangleArgs<T> {
  readonly k: number;
  readonly alpha: number;
  readonly transposed: boolean;
  readonly a: Operand<T>;
}

export interface TrsmArgs<T extends Floats> {
  readonly m: number;
  readonly n: number;
  readonly side: Side;
  readonly l: Operand<T>;
  readonly c: T;
}

const engine = (): Engine => fastEngine() ?? JS_ENGINE;

/** A library reads and writes whatever it is told to, so no view reaches one unchecked. */
class Checks {
  /** Whether the result has any element. */
  readonly hasWork: boolean;
  readonly Type: Float64ArrayConstructor | Float32ArrayConstructor;

  constructor(
    private readonly operation: string,
    c: Floats,
    sides: Readonly<Record<string, number>>,
  ) {
    for (const name in sides) checkWhole(`${operation}: ${name}`, sides[name], 0, LONGEST_SIDE);
    this.Type = c instanceof Float32Array ? Float32Array : Float64Array;
    if (!(c instanceof this.Type)) {
      throw new UsageError(`${operation}: c must be a Float64Array or a Float32Array; got ${show(c)}`);
    }
    const { n, m = n } = sides;
    this.tile('c', c, m, n);
    this.hasWork = m > 0 && n > 0;
  }

  tile(name: string, given: unknown, rows: number, cols: number): Floats {
    if (!(given instanceof this.Type)) {
      throw new UsageError(`${this.operation}: ${name} must be a ${this.Type.name}, as c is; got ${show(given)}`);
    }
    const tile = given as Floats;
    if (tile.length >= rows * cols) return tile;
    throw new UsageError(
      `${this.operation}: ${name} has ${tile.length} elements, too few for ${rows} × ${cols}; check the sizes`,
    );
  }

  triangle(l: unknown, side: Side, m: number, n: number): Floats {
    const order = this.choice('side', side, SIDES).startsWith('left') ? m : n;
    return this.tile('l', l, order, order);
  }

  number(name: string, value: number): void {
    if (typeof value !== 'number')
      throw new UsageError(`${this.operation}: ${name} must be a number; got ${show(value)}`);
  }

  choice<T extends string>(name: string, value: T, choices: readonly T[]): T {
    checkChoice(`${this.operation} ${name}`, value, choices);
    return value;
  }
}

/** The tile operations as plain functions, for use inside a kernel. Tiles are row-major. */
export const onViews = {
  /** c (m × n) = alpha × a (m × k) × b (k × n) + beta × c. A transposed operand is stored the other way round. */
  gemm<T extends Floats>({ m, n, k, alpha, beta, transposes, a, b, c }: GemmArgs<T>): void {
    const check = new Checks('gemm', c, { m, n, k });
    check.number('alpha', alpha);
    check.number('beta', beta);
    check.choice('transposes', transposes, TRANSPOSES);
    const [left, right] = [check.tile('a', a, m, k), check.tile('b', b, k, n)];
    if (!check.hasWork) return;
    // An operand may be c itself, so c is scaled only after the product has been formed.
    const product = beta === 1 ? c : new check.Type(m * n);
    if (k > 0) engine().gemm(m, n, k, alpha, transposes, left, right, product);
    if (beta === 0) c.set(product);
    else if (beta !== 1) for (let i = 0; i < m * n; i++) c[i] = beta * c[i] + product[i];
  },

  /** The lower triangle of c (n × n) += alpha × a (n × k) × aᵀ. A `transposed` a is stored as k × n. */
  syrk<T extends Floats>({ n, k, alpha, transposed, a, c, overwriteUpper = false }: SyrkArgs<T>): void {
    const check = new Checks('syrk', c, { n, k });
    check.number('alpha', alpha);
    const operand = check.tile('a', a, n, k);
    if (check.hasWork && k > 0) engine().syrk(n, k, alpha, Boolean(transposed), operand, c, overwriteUpper);
  },

  /** Multiplies c (m × n) by the inverse of the lower triangle of l, on the given side. */
  trsm<T extends Floats>({ m, n, side, l, c }: TrsmArgs<T>): void {
    const check = new Checks('trsm', c, { m, n });
    const triangle = check.triangle(l, side, m, n);
    if (check.hasWork) engine().trsm(m, n, side, triangle, c);
  },

  /** Multiplies c (m × n) by alpha and by the lower triangle of l, on the given side. */
  trmm<T extends Floats>({ m, n, alpha, side, l, c }: TrsmArgs<T> & { readonly alpha: number }): void {
    const check = new Checks('trmm', c, { m, n });
    check.number('alpha', alpha);
    const triangle = check.triangle(l, side, m, n);
    if (check.hasWork) engine().trmm(m, n, alpha, side, triangle, c);
  },

  /** Replaces the lower triangle of a symmetric c by its Cholesky factor. An error counts rows from `firstRow`. */
  potrf<T extends Floats>(args: TriangleArgs<T> & { readonly firstRow?: number }): void {
    const { n, c, firstRow = 0, overwriteUpper = false } = args;
    const pivot = new Checks('potrf', c, { n, firstRow }).hasWork && engine().potrf(n, c, overwriteUpper);
    if (!pivot) return;
    const row = firstRow + pivot.row;
    const message = `the matrix is not positive definite: the pivot of row ${row} (counting from 0) is ${pivot.value}`;
    throw Object.assign(new RangeError(message), { code: 'ERR_NOT_POSITIVE_DEFINITE', row });
  },

  /** Replaces the lower triangle of c by its inverse. */
  trtri<T extends Floats>({ n, c, overwriteUpper = false }: TriangleArgs<T>): void {
    if (new Checks('trtri', c, { n }).hasWork) engine().trtri(n, c, overwriteUpper);
  },

  /** Replaces the lower triangle l of c by the lower triangle of lᵀ × l. */
  lauum<T extends Floats>({ n, c, overwriteUpper = false }: TriangleArgs<T>): void {
    if (new Checks('lauum', c, { n }).hasWork) engine().lauum(n, c, overwriteUpper);
  },
};
