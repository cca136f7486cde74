import {
  ANY,
  anyOf,
  between,
  clamped,
  constantOf,
  fits,
  INT32,
  type Integer,
  includes,
  integerType,
  isInteger,
  isSure,
  literal,
  MODEST,
  type Range,
  realText,
  SAFE,
  type Scalar,
  type Span,
  UINT32,
} from './values.js';
import type { Writer } from './writer.js';

type Exact = '+' | '-' | '*';

const isBounded = ({ lo, hi }: Range): boolean => Number.isFinite(lo) && Number.isFinite(hi);

/** Rounding keeps order, so the results at the corners bound all results. */
function rangeOf(operator: Exact | '/', a: Range, b: Range): Range {
  if (!isBounded(a) || !isBounded(b) || (operator === '/' && includes(b, 0))) return ANY;
  const apply = (x: number, y: number): number =>
    operator === '+' ? x + y : operator === '-' ? x - y : operator === '*' ? x * y : x / y;
  const corners = [a.lo, a.hi].flatMap((x) => [apply(x, b.lo) + 0, apply(x, b.hi) + 0]);
  const isNegative = ({ lo, minusZero }: Range): boolean => lo < 0 || minusZero;
  const minusZero =
    operator === '+' || operator === '-'
      ? a.minusZero && (operator === '+' ? b.minusZero : includes(b, 0))
      : isNegative(a) || isNegative(b);
  const range = { lo: Math.min(...corners), hi: Math.max(...corners), nan: a.nan || b.nan, minusZero };
  return { ...range, minusZero: minusZero && includes(range, 0) };
}

function spanOf(operator: Exact, a: Span, b: Span): Span {
  if (operator === '+') return [`${a[0]} + ${b[0]}`, `${a[1]} + ${b[1]}`];
  if (operator === '-') return [`${a[0]} - ${b[1]}`, `${a[1]} - ${b[0]}`];
  const corners = a.flatMap((x) => b.map((y) => `${x} * ${y}`));
  const pick = (name: string): string => corners.reduce((best, each) => `${name}(${best}, ${each})`);
  return [pick('lesser'), pick('greater')];
}

/** GCC turns `0.0 - (double)i` into a negation, which gives −0 for 0. */
const realOf = (operator: Exact, a: Scalar, b: Scalar): string =>
  operator === '-' && constantOf(a) === 0 && !a.range.minusZero
    ? `(${b.real} == 0 ? 0.0 : ${a.real} - ${b.real})`
    : `${a.real} ${operator} ${b.real}`;

/**
 * The value as a 32-bit integer, if the present loop's guard can check that it is one. It must not change in that loop.
 * −0 passes as 0, and keeps its `real`.
 */
export function guardedInteger(writer: Writer, value: Scalar): Integer | undefined {
  const { scope } = writer;
  if (!scope.fallback || value.level >= scope.level) return undefined;
  const { whole, real, isNan } = value;
  const within = (number: string): string => `${number} >= ${realText(INT32.lo)} && ${number} <= ${realText(INT32.hi)}`;
  if (whole === undefined) writer.guard(scope, `${within(real)} && (double)(int32_t)${real} == ${real}`);
  else writer.guard(scope, `!${isNan ?? 0} && ${whole} == (int32_t)${whole}`);
  const level = scope.level - 1;
  const { lo, hi, minusZero } = clamped(value.range, INT32);
  return {
    type: 'number',
    real,
    whole: writer.define('int32_t', `(int32_t)${whole ?? real}`, level),
    range: { ...between(Math.floor(lo), Math.ceil(hi)), minusZero },
    level,
    counter: value.counter,
    span: (spanner) => spanner.of(value),
  };
}

/** `isIndex`: the result goes into an index or a loop's bounds, which is worth guards to keep it an integer. */
export function exact(writer: Writer, operator: Exact, left: Scalar, right: Scalar, isIndex = false): Scalar {
  const varies = (value: Scalar): boolean => isSure(value) && value.level === writer.scope.level;
  const helped = (value: Scalar, other: Scalar): Scalar =>
    (isIndex && !isSure(value) && varies(other) && guardedInteger(writer, value)) || value;
  const [a, b] = [helped(left, right), helped(right, left)];
  const real = realOf(operator, a, b);
  const range = rangeOf(operator, a.range, b.range);
  const isSafe = fits(range, SAFE);
  if (!isInteger(a) || !isInteger(b) || !(isSafe || (isIndex && writer.hopes.includes('indices are exact')))) {
    return writer.real([a, b], real, range);
  }
  if (!isSafe) {
    const [lo, hi] = spanOf(operator, writer.looseSpan(a), writer.looseSpan(b));
    writer.hope('indices are exact', `${lo} >= ${realText(MODEST.lo)} && ${hi} <= ${realText(MODEST.hi)}`);
  }
  return writer.integer([a, b], {
    whole: `(${integerType(range, a.range, b.range)})${a.whole} ${operator} ${b.whole}`,
    range: isSafe ? range : clamped(range, MODEST),
    real,
    isNan: anyOf(a.isNan, b.isNan),
    span({ of }) {
      const [x, y] = [of(a), of(b)];
      return x && y && spanOf(operator, x, y);
    },
  });
}

export function negative(writer: Writer, a: Scalar): Scalar {
  const range = { lo: 0 - a.range.hi, hi: 0 - a.range.lo, nan: a.range.nan, minusZero: includes(a.range, 0) };
  if (!isInteger(a)) return writer.real([a], `-${a.real}`, range);
  return writer.integer([a], {
    whole: `-(${integerType(range, a.range)})${a.whole}`,
    range,
    real: `-${a.real}`,
    isNan: a.isNan,
    span({ of }) {
      const span = of(a);
      return span && [`-${span[1]}`, `-${span[0]}`];
    },
  });
}

/** What unary plus gives. */
export function numeric(a: Scalar): Scalar {
  return { ...a, type: 'number', isUndefined: undefined };
}

export function divide(writer: Writer, a: Scalar, b: Scalar): Scalar {
  const value = writer.real([a, b], `${a.real} / ${b.real}`, rangeOf('/', a.range, b.range));
  // At these sizes a quotient is never rounded onto an integer that it does not equal.
  const isSmall = isSure(a) && isSure(b) && fits(a.range, between(INT32.lo, UINT32.hi));
  return isSmall && b.range.lo > 0 && fits(b.range, INT32) ? { ...value, quotient: [a, b] } : value;
}

/** The quotient, rounded towards zero, of an integer and a positive integer. */
export function truncatedQuotient(writer: Writer, a: Scalar, b: Scalar): Integer {
  const { lo, hi } = rangeOf('/', a.range, b.range);
  return writer.integer([a, b], {
    whole: `${a.whole} / ${b.whole}`,
    range: between(Math.trunc(lo) + 0, Math.trunc(hi) + 0),
    span({ of, isFixed }) {
      const span = isFixed(b) ? of(a) : undefined;
      return span && [`__builtin_trunc(${span[0]} / ${b.real})`, `__builtin_trunc(${span[1]} / ${b.real})`];
    },
  });
}

export function remainder(writer: Writer, a: Scalar, b: Scalar): Scalar {
  if (!isInteger(a) || !isInteger(b)) return writer.real([a, b], `__builtin_fmod(${a.real}, ${b.real})`, ANY);
  const most = Math.max(0, Math.max(-b.range.lo, b.range.hi) - 1);
  const range = {
    ...between(Math.max(0 - most, Math.min(0, a.range.lo)), Math.min(most, Math.max(0, a.range.hi))),
    minusZero: a.range.lo < 0 || a.range.minusZero,
  };
  // The processor traps on a division by 0, and on the least integer divided by −1.
  const divisor = b.range.lo > 0 ? b.whole : `(${b.whole} == 0 || ${b.whole} == -1 ? 1 : ${b.whole})`;
  const whole = `${a.whole} % ${divisor}`;
  const isNan = anyOf(a.isNan, b.isNan, includes(b.range, 0) && `(${b.whole} == 0)`);
  const signed = `__builtin_copysign((double)(${whole}), ${a.real})`;
  const real = isNan ? `${isNan} ? __builtin_fmod(${a.real}, ${b.real}) : ${signed}` : signed;
  return writer.integer([a, b], { whole, range, real, isNan });
}

export function truth(writer: Writer, operands: readonly Scalar[], condition: string): Integer {
  return writer.integer(operands, { type: 'boolean', whole: condition, range: between(0, 1) });
}

/** The C for "the value is truthy". */
export function isTruthy({ whole, real, isNan }: Scalar): string {
  return whole === undefined ? `((${real} < 0) | (${real} > 0))` : `((${whole} != 0) & !${isNan ?? 0})`;
}

export function compare(writer: Writer, operator: string, a: Scalar, b: Scalar): Scalar {
  const isNegated = operator.startsWith('!');
  const isEquality = isNegated || operator.startsWith('=');
  if (operator.length === 3 && a.type !== b.type) return literal(isNegated);
  const sign = isEquality ? '==' : operator;
  const holds =
    isInteger(a) && isInteger(b)
      ? `((${a.whole} ${sign} ${b.whole}) & !${anyOf(a.isNan, b.isNan) ?? 0})`
      : `(${a.real} ${sign} ${b.real})`;
  const bothUndefined = isEquality && a.isUndefined && b.isUndefined && `(${a.isUndefined} & ${b.isUndefined})`;
  return truth(writer, [a, b], `${isNegated ? '!' : ''}${anyOf(holds, bothUndefined)}`);
}
