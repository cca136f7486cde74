import type { Side, Transposes } from '../blas/engine.js';
import { arg, defineKernel, type Kernel } from '../index.js';
import type { RegionArg, ValueArg } from '../tasks/arg.js';
import { resultPasses } from './js-engine.js';
import { onViews } from './operations.js';

type FloatType = Float64ArrayConstructor | Float32ArrayConstructor;
type Numbers<Names extends string> = { readonly [Name in Names]: ValueArg<number> };
type Operands<Names extends string, E extends FloatType> = { readonly [Name in Names]: RegionArg<'in', E> } & {
  readonly c: RegionArg<'inout', E>;
};

/** The operations of `onViews` as kernels on tiles of one element type. */
export interface TileKernels<E extends FloatType> {
  readonly gemm: Kernel<
    Numbers<'m' | 'n' | 'k' | 'alpha' | 'beta'> & { readonly transposes: ValueArg<Transposes> } & Operands<'a' | 'b', E>
  >;
  readonly syrk: Kernel<Numbers<'n' | 'k' | 'alpha'> & { readonly transposed: ValueArg<boolean> } & Operands<'a', E>>;
  readonly trsm: Kernel<Numbers<'m' | 'n'> & { readonly side: ValueArg<Side> } & Operands<'l', E>>;
  readonly trmm: Kernel<Numbers<'m' | 'n' | 'alpha'> & { readonly side: ValueArg<Side> } & Operands<'l', E>>;
  readonly potrf: Kernel<Numbers<'n' | 'firstRow'> & Operands<never, E>>;
  readonly trtri: Kernel<Numbers<'n'> & Operands<never, E>>;
  readonly lauum: Kernel<Numbers<'n'> & Operands<never, E>>;
}

export interface KernelSet {
  readonly tiles: TileKernels<Float64ArrayConstructor>;
  /** c (m × n) = aᵀ */
  readonly transpose: Kernel<
    Numbers<'m' | 'n'> & {
      readonly a: RegionArg<'in', Float64ArrayConstructor>;
      readonly c: RegionArg<'out', Float64ArrayConstructor>;
    }
  >;
  /** Copies the lower triangle of c over the upper one. */
  readonly mirror: Kernel<Numbers<'n'> & Operands<never, Float64ArrayConstructor>>;
}

/** One pass to pack the tile, one to clear it, and the half of the product's passes that meet no zeros. */
export const trianglePasses = (n: number): number => 2 + (resultPasses(n) + 1) / 2;

const orderOf = (side: Side, m: number, n: number): number => (String(side).startsWith('left') ? m : n);

/** The two sets differ in nothing but the element type, so both are checked as the first. */
function define(Type: Float64ArrayConstructor, suffix: string): KernelSet {
  const named = (name: string): { module: string; name: string } => ({ module: import.meta.url, name: name + suffix });
  const number = arg.value<number>();
  const [m, n, k, alpha] = [number, number, number, number];
  const side = arg.value<Side>();
  const operand = arg.in(Type);
  const c = arg.inout(Type);
  const tiles: TileKernels<Float64ArrayConstructor> = {
    gemm: defineKernel({
      ...named('gemm'),
      args: { m, n, k, alpha, beta: number, transposes: arg.value<Transposes>(), a: operand, b: operand, c },
      run: (args) => onViews.gemm(args),
      cost: ({ m, n, k, beta }) => ({ flops: 2 * m * n * k, passes: { c: beta === 1 ? resultPasses(k) : 1 } }),
    }),
    syrk: defineKernel({
      ...named('syrk'),
      args: { n, k, alpha, transposed: arg.value<boolean>(), a: operand, c },
      run: (args) => onViews.syrk(args),
      cost: ({ n, k }) => ({ flops: n * n * k, passes: { c: resultPasses(k) / 2 } }),
    }),
    trsm: defineKernel({
      ...named('trsm'),
      args: { m, n, side, l: operand, c },
      run: (args) => onViews.trsm(args),
      cost: ({ m, n, side }) => ({ flops: m * n * orderOf(side, m, n), passes: { c: 2 } }),
    }),
    trmm: defineKernel({
      ...named('trmm'),
      args: { m, n, alpha, side, l: operand, c },
      run: (args) => onViews.trmm(args),
      cost({ m, n, side }) {
        const order = orderOf(side, m, n);
        return { flops: m * n * order, passes: { c: trianglePasses(order) } };
      },
    }),
    potrf: defineKernel({
      ...named('potrf'),
      args: { n, firstRow: number, c },
      run: (args) => onViews.potrf(args),
      cost: ({ n }) => ({ flops: n ** 3 / 3, passes: { c: 1.5 } }),
    }),
    trtri: defineKernel({
      ...named('trtri'),
      args: { n, c },
      run: (args) => onViews.trtri(args),
      cost: ({ n }) => ({ flops: n ** 3 / 3, passes: { c: 1.5 } }),
    }),
    lauum: defineKernel({
      ...named('lauum'),
      args: { n, c },
      run: (args) => onViews.lauum(args),
      cost: ({ n }) => ({ flops: n ** 3 / 3, passes: { c: trianglePasses(n) } }),
    }),
  };
  const transpose = defineKernel({
    ...named('transpose'),
    args: { m, n, a: operand, c: arg.out(Type) },
    run({ m, n, a, c }) {
      for (let i = 0; i < m; i++) for (let j = 0; j < n; j++) c[i * n + j] = a[j * m + i];
    },
  });
  const mirror = defineKernel({
    ...named('mirror'),
    args: { n, c },
    run({ n, c }) {
      for (let i = 0; i < n; i++) for (let j = i + 1; j < n; j++) c[i * n + j] = c[j * n + i];
    },
  });
  return { tiles, transpose, mirror };
}

export const DOUBLE: KernelSet = define(Float64Array, '');
export const SINGLE: KernelSet = define(Float32Array as unknown as Float64ArrayConstructor, '32');

type Double = TileKernels<Float64ArrayConstructor>;
export const gemm: Double['gemm'] = DOUBLE.tiles.gemm;
export const syrk: Double['syrk'] = DOUBLE.tiles.syrk;
export const trsm: Double['trsm'] = DOUBLE.tiles.trsm;
export const trmm: Double['trmm'] = DOUBLE.tiles.trmm;
export const potrf: Double['potrf'] = DOUBLE.tiles.potrf;
export const trtri: Double['trtri'] = DOUBLE.tiles.trtri;
export const lauum: Double['lauum'] = DOUBLE.tiles.lauum;
/** The tile kernels for `Float32Array`. */
export const float32 = SINGLE.tiles as unknown as TileKernels<Float32ArrayConstructor>;
