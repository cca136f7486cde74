import type { ArrayKind } from '../form/frame.js';
import type { ExactFunction } from '../form/step.js';

/** What is known of a number before the loop runs. `lo` and `hi` hold for every value but NaN. */
export interface Range {
  readonly lo: number;
  readonly hi: number;
  readonly nan: boolean;
  readonly minusZero: boolean;
}

export const ANY: Range = { lo: -Infinity, hi: Infinity, nan: true, minusZero: true };
export const between = (lo: number, hi: number): Range => ({ lo, hi, nan: false, minusZero: false });
export const INT32 = between(-(2 ** 31), 2 ** 31 - 1);
export const UINT32 = between(0, 2 ** 32 - 1);
/** The integers that doubles hold exactly. */
export const SAFE = between(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
/** What a guard proves of an integer whose range is otherwise too wide. It leaves room for a few sums. */
export const MODEST = between(-(2 ** 50), 2 ** 50);

export const fits = (range: Range, outer: Range): boolean => range.lo >= outer.lo && range.hi <= outer.hi;
export const includes = ({ lo, hi }: Range, value: number): boolean => lo <= value && value <= hi;

export function hull(a: Range, b: Range): Range {
  return {
    lo: Math.min(a.lo, b.lo),
    hi: Math.max(a.hi, b.hi),
    nan: a.nan || b.nan,
    minusZero: a.minusZero || b.minusZero,
  };
}

export function clamped(range: Range, { lo, hi }: Range): Range {
  const clamp = (bound: number): number => Math.min(hi, Math.max(lo, bound));
  return { ...range, lo: clamp(range.lo), hi: clamp(range.hi) };
}

/** Two C doubles that bound an integer throughout a loop, and that can be computed before that loop starts. */
export type Span = readonly [lo: string, hi: string];

/** Gives the span of an operand at the scope in question, or undefined if that depends on the data. */
export interface Spanner {
  of(value: Scalar): Span | undefined;
  /** Whether the value is the same throughout that scope. */
  isFixed(value: Scalar): boolean;
  /** Whether any true bound will do, however far the values stay from it. */
  readonly isLoose: boolean;
}

/**
 * A number, a boolean or `undefined`, as C expressions. Both `real` and `whole` are always written out, and the C compiler
 * drops the one that nothing uses.
 */
export interface Scalar {
  readonly type: 'number' | 'boolean';
  /** The double that JavaScript would compute with. */
  readonly real: string;
  /** The same as an integer, if it is proved to be one, −0 or NaN. Even for NaN it lies within the range. */
  readonly whole?: string;
  /** With `whole`: true if the value is NaN or undefined. */
  readonly isNan?: string;
  /** True if the value is `undefined`, as an element out of range is. */
  readonly isUndefined?: string;
  readonly range: Range;
  /** The innermost scope in which it can change: −1 for an input, 0 outside the loops, 1 in the outermost. */
  readonly level: number;
  /** The innermost loop from whose counter it is computed without a load, or 0. */
  readonly counter: number;
  readonly span?: (spanner: Spanner) => Span | undefined;
  /** It is this quotient of two integers, whose truncation needs no floating point. */
  readonly quotient?: readonly [Scalar, Scalar];
}

export type Integer = Scalar & { readonly whole: string };

export interface View {
  readonly type: 'view';
  readonly kind: ArrayKind;
  /** Its index among the inputs. */
  readonly input: number;
  readonly pointer: string;
  readonly length: Integer;
}

/** `mixed` is a variable whose type depends on the path taken. That matters only if it is read. */
export type Value =
  Scalar | View | { readonly type: 'function'; readonly name: ExactFunction } | { readonly type: 'mixed' };

export const isScalar = (value: Value): value is Scalar => value.type === 'number' || value.type === 'boolean';
export const isInteger = (value: Scalar): value is Integer => value.whole !== undefined;
/** An integer that is never NaN. */
export const isSure = (value: Scalar): value is Integer => isInteger(value) && !value.isNan;

export function constantOf(value: Scalar): number | undefined {
  return isSure(value) && value.range.lo === value.range.hi ? value.range.lo : undefined;
}

export const integerType = (...ranges: Range[]): string =>
  ranges.every((range) => fits(range, INT32)) ? 'int32_t' : 'int64_t';

/** The C for "one of these flags is set", or undefined if none can be. */
export function anyOf(...flags: (string | undefined | false)[]): string | undefined {
  return flags.some(Boolean) ? `(${flags.filter(Boolean).join(' | ')})` : undefined;
}

/** The shortest decimal form of a double reads back as the same double. */
export function realText(value: number): string {
  if (Number.isNaN(value)) return 'NOT_A_NUMBER';
  const size = Number.isFinite(value) ? Math.abs(value).toExponential() : '__builtin_inf()';
  return value < 0 || Object.is(value, -0) ? `(-${size})` : size;
}

export function literal(value: number | boolean | undefined): Scalar {
  const number = Number(value);
  const known = {
    type: typeof value === 'boolean' ? 'boolean' : 'number',
    real: realText(number),
    level: -1,
    counter: 0,
  } as const;
  if (Number.isNaN(number)) {
    const range = { ...between(0, 0), nan: true };
    return { ...known, range, whole: '0', isNan: '1', isUndefined: value === undefined ? '1' : undefined };
  }
  const range = { ...between(number + 0, number + 0), minusZero: Object.is(number, -0) };
  return { ...known, range, whole: Number.isSafeInteger(number) ? `(${number})` : undefined };
}
