import { UsageError } from '../support/errors.js';
import { checkChoice, show } from '../support/options.js';
import { asElementType, type ElementType } from './elements.js';
import { REDUCTION_OPERATORS, type ReductionOperator } from './reduction.js';

export const ACCESS_MODES = ['in', 'out', 'inout', 'commutative', 'concurrent', 'reduction', 'untracked'] as const;
export type AccessMode = (typeof ACCESS_MODES)[number];

/** `Float64Array` declares one region; `[Float64Array]` declares a list of them. */
export type Declared = ElementType | readonly [ElementType];

export interface ValueArg<T = unknown> {
  readonly mode: 'value';
  readonly optional?: true;
  /** Never set: it carries the value's type. */
  readonly sample?: T;
}

export interface RegionArg<M extends AccessMode = AccessMode, D extends Declared = Declared> {
  readonly mode: M;
  readonly type: D;
  readonly operator?: ReductionOperator;
  readonly weak?: true;
}

export type OptionalArg<T = unknown> = ValueArg<T | undefined> & { readonly optional: true };
export type WeakArg<M extends AccessMode, D extends Declared> = RegionArg<M, D> & { readonly weak: true };

export type Arg = ValueArg | RegionArg;

function region<M extends AccessMode>(mode: M): <const D extends Declared>(type: D) => RegionArg<M, D> {
  return (type) => {
    if (!asElementType(Array.isArray(type) && type.length === 1 ? type[0] : type)) {
      throw new UsageError(
        `arg.${mode}: expected a typed array type such as Float64Array, or [Float64Array] for a list; got ${show(type)}`,
      );
    }
    return { mode, type };
  };
}

function weak<M extends AccessMode>(mode: M): <const D extends Declared>(type: D) => WeakArg<M, D> {
  return (type) => ({ ...region(mode)(type), weak: true });
}

/** Declares how a kernel uses each of its arguments. */
export const arg = {
  /** Copied at spawn: anything that `structuredClone` can copy. */
  value: <T = number>(): ValueArg<T> => ({ mode: 'value' }),
  /** A value that `spawn` may leave out; the kernel then gets `undefined`. */
  optional: <T = number>(): OptionalArg<NoInfer<T>> => ({ mode: 'value', optional: true }),
  /** Read only. */
  in: region('in'),
  /** Written, and not read before that. */
  out: region('out'),
  /** Read and written. */
  inout: region('inout'),
  /** Read and written by tasks that may run in any order, but one at a time. */
  commutative: region('commutative'),
  /** Read and written by tasks that may run together, and that synchronise by themselves (with `Atomics`). */
  concurrent: region('concurrent'),
  /** Each task gets a private copy that starts at the operator's identity; copies are combined in spawn order. */
  reduction<const D extends Declared>(type: D, operator: ReductionOperator): RegionArg<'reduction', D> {
    checkChoice('reduction operator', operator, REDUCTION_OPERATORS);
    return { ...region('reduction')(type), operator };
  },
  /** Data that orders no tasks. On the simulated machine it is always coherent. */
  untracked: region('untracked'),
  /** Regions that only the task's children touch. The task starts without waiting for them, and the children wait. */
  weak: { in: weak('in'), out: weak('out'), inout: weak('inout') },
} as const;
