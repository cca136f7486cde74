/**
 * Linear algebra on tiles and on tiled matrices.
 * @module homenode/linalg
 */

export type { Side, Transposes } from '../blas/engine.js';
export { float32, gemm, lauum, potrf, syrk, type TileKernels, trmm, trsm, trtri } from './kernels.js';
export { cholesky, type FactorOptions, invert, multiply, solve } from './matrices.js';
export { type GemmArgs, onViews, type SyrkArgs, type TriangleArgs, type TrsmArgs } from './operations.js';
