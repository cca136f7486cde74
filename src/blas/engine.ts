export const BLAS_ENGINES = ['system', 'wasm', 'js'] as const;
export type BlasEngine = (typeof BLAS_ENGINES)[number];

export type Floats = Float64Array | Float32Array;

/** Which operands of a product are transposed, as BLAS spells it: `NT` is a × bᵀ. */
export type Transposes = 'NN' | 'NT' | 'TN' | 'TT';

/** Where the lower-triangular operand l stands: l × c, lᵀ × c, c × l or c × lᵀ. */
export type Side = 'left' | 'leftTransposed' | 'right' | 'rightTransposed';

/**
 * The tile operations on row-major tiles, whose shapes have been checked and are not empty. An operand may overlap the
 * result. Of a triangular or symmetric tile only the lower triangle counts, and the rest keeps its values unless
 * `spills` allows otherwise.
 */
export interface Engine {
  /** c (m × n) += alpha × a (m × k) × b (k × n) */
  gemm(m: number, n: number, k: number, alpha: number, transposes: Transposes, a: Floats, b: Floats, c: Floats): void;
  /** c (n × n) += alpha × a (n × k) × aᵀ */
  syrk(n: number, k: number, alpha: number, transposed: boolean, a: Floats, c: Floats, spills: boolean): void;
  /** Multiplies c (m × n) by l⁻¹. */
  trsm(m: number, n: number, side: Side, l: Floats, c: Floats): void;
  /** Multiplies c (m × n) by alpha × l. */
  trmm(m: number, n: number, alpha: number, side: Side, l: Floats, c: Floats): void;
  /** Replaces c by its Cholesky factor, or gives the first pivot that is not positive. */
  potrf(n: number, c: Floats, spills: boolean): Pivot | undefined;
  /** c = c⁻¹ */
  trtri(n: number, c: Floats, spills: boolean): void;
  /** c = cᵀ × c */
  lauum(n: number, c: Floats, spills: boolean): void;
}

export interface Pivot {
  readonly row: number;
  readonly value: number;
}

/** The engine that a thread took, and why it passed over the ones before it. */
export interface BlasChoice {
  readonly name: BlasEngine;
  readonly notes: readonly string[];
}

/** What a worker thread wants of the linear algebra that its kernels call. */
export interface BlasWish {
  readonly wanted: BlasEngine | 'auto';
  chose(choice: BlasChoice): void;
}

/** On the global object, because a kernel's module may import another copy of this package than the one that runs it. */
const WISH = Symbol.for('homenode.blas');
const holder = globalThis as { [WISH]?: BlasWish };

export function wishForBlas(wish: BlasWish): void {
  holder[WISH] = wish;
}

/** Undefined on any thread but a worker of the threads back end. */
export function blasWish(): BlasWish | undefined {
  return holder[WISH];
}
