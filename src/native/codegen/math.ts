import type { ExactFunction } from '../form/step.js';
import { exact, numeric, truncatedQuotient } from './arithmetic.js';
import { toInt32 } from './bits.js';
import {
  ANY,
  anyOf,
  between,
  fits,
  INT32,
  includes,
  integerType,
  isInteger,
  literal,
  type Range,
  SAFE,
  type Scalar,
} from './values.js';
import type { Writer } from './writer.js';

function rounded(writer: Writer, name: 'ceil' | 'floor' | 'round' | 'trunc', a: Scalar): Scalar {
  if (isInteger(a)) return a;
  if (a.quotient && a.range.lo >= 0 && !a.range.minusZero && name !== 'ceil') {
    const [dividend, divisor] = a.quotient;
    if (name !== 'round') return truncatedQuotient(writer, dividend, divisor);
    const twice = (value: Scalar): Scalar => exact(writer, '+', value, value);
    return truncatedQuotient(writer, exact(writer, '+', twice(dividend), divisor), twice(divisor));
  }
  const { lo, hi, nan, minusZero } = a.range;
  const range = { lo: Math[name](lo) + 0, hi: Math[name](hi) + 0, nan, minusZero: minusZero || lo < 0 };
  const result = writer.real([a], `${name === 'round' ? 'round_up' : `__builtin_${name}`}(${a.real})`, range);
  if (!fits(range, SAFE)) return result;
  const { real } = result;
  return writer.integer([result], {
    whole: `(${integerType(range)})(${nan ? `${real} == ${real} ? ${real} : ${range.lo}` : real})`,
    range,
    real,
    isNan: nan ? `${real} != ${real}` : undefined,
  });
}

function extreme(writer: Writer, name: 'min' | 'max', a: Scalar, b: Scalar): Scalar {
  const range: Range = {
    lo: Math[name](a.range.lo, b.range.lo),
    hi: Math[name](a.range.hi, b.range.hi),
    nan: a.range.nan || b.range.nan,
    minusZero: a.range.minusZero || b.range.minusZero,
  };
  const real = `${name}imum(${a.real}, ${b.real})`;
  if (!isInteger(a) || !isInteger(b)) return writer.real([a, b], real, range);
  const pick = name === 'min' ? 'lesser' : 'greater';
  return writer.integer([a, b], {
    whole: `${a.whole} ${name === 'min' ? '<' : '>'} ${b.whole} ? ${a.whole} : ${b.whole}`,
    range,
    real,
    isNan: anyOf(a.isNan, b.isNan),
    span({ of }) {
      const [x, y] = [of(a), of(b)];
      return x && y && [`${pick}(${x[0]}, ${y[0]})`, `${pick}(${x[1]}, ${y[1]})`];
    },
  });
}

function absolute(writer: Writer, a: Scalar): Scalar {
  const { lo, hi, nan } = a.range;
  const least = includes(a.range, 0) ? 0 : Math.min(Math.abs(lo), Math.abs(hi));
  const range = { ...between(least, Math.max(Math.abs(lo), Math.abs(hi))), nan };
  const real = `__builtin_fabs(${a.real})`;
  if (!isInteger(a)) return writer.real([a], real, range);
  const wide = `(${integerType(range, a.range)})${a.whole}`;
  return writer.integer([a], { whole: `${wide} < 0 ? -${wide} : ${wide}`, range, real, isNan: a.isNan });
}

export function callExact(writer: Writer, name: ExactFunction, given: readonly Scalar[]): Scalar {
  const args = given.map(numeric);
  const [a = literal(Number.NaN), b = literal(Number.NaN)] = args;
  const { range, real } = a;
  switch (name) {
    case 'min':
    case 'max':
      return args.length === 0 ? literal(Math[name]()) : args.reduce((x, y) => extreme(writer, name, x, y));
    case 'abs':
      return absolute(writer, a);
    case 'sqrt': {
      const bounds = range.lo >= 0 ? { ...range, lo: Math.sqrt(range.lo), hi: Math.sqrt(range.hi) } : ANY;
      return writer.real([a], `__builtin_sqrt(${real})`, bounds);
    }
    case 'fround':
      return writer.real([a], `to_single(${real})`, {
        ...range,
        lo: Math.fround(range.lo) + 0,
        hi: Math.fround(range.hi) + 0,
        minusZero: range.minusZero || range.lo < 0,
      });
    case 'sign':
      return writer.real([a], `${real} > 0 ? 1.0 : ${real} < 0 ? -1.0 : ${real}`, { ...range, lo: -1, hi: 1 });
    case 'imul': {
      const [x, y] = [toInt32(writer, a), toInt32(writer, b)];
      return writer.integer([x, y], { whole: `(int32_t)((uint32_t)${x.whole} * (uint32_t)${y.whole})`, range: INT32 });
    }
    case 'clz32': {
      const x = toInt32(writer, a);
      return writer.integer([x], { whole: `${x.whole} ? __builtin_clz(${x.whole}) : 32`, range: between(0, 32) });
    }
    default:
      return rounded(writer, name, a);
  }
}
