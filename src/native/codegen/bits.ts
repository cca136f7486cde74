import { exact, truncatedQuotient } from './arithmetic.js';
import {
  between,
  clamped,
  constantOf,
  fits,
  hull,
  INT32,
  type Integer,
  isInteger,
  isSure,
  literal,
  type Range,
  realText,
  type Scalar,
  UINT32,
} from './values.js';
import type { Writer } from './writer.js';

/** An integer that is known not to be −0 or a boolean. */
function plain(value: Integer, range: Range, level = value.level): Integer {
  const { whole, counter } = value;
  const span: Scalar['span'] = (spanner) => spanner.of(value);
  return {
    type: 'number',
    whole,
    real: `((double)${whole})`,
    range: between(range.lo, range.hi),
    level,
    counter,
    span,
  };
}

/** The language's ToInt32. `use`: an `index` is worth a guard; a `store` gets code without a branch, which vectorises. */
export function toInt32(writer: Writer, value: Scalar, use?: 'index' | 'store'): Integer {
  const { range, real, quotient } = value;
  if (quotient) return toInt32(writer, truncatedQuotient(writer, ...quotient), use);
  if (isSure(value) && fits(range, INT32)) return plain(value, range);
  const guard = use === 'index' && writer.prove(value, realText(INT32.lo), realText(INT32.hi));
  if (guard) return plain(value as Integer, clamped(range, INT32), Math.max(value.level, guard.level - 1));
  const isWithin = fits(range, INT32);
  const truncated = isWithin ? hull(between(Math.trunc(range.lo) + 0, Math.trunc(range.hi) + 0), between(0, 0)) : INT32;
  let whole = `${use === 'store' ? 'wrap_lanes' : 'wrap'}(${real})`;
  if (isInteger(value)) whole = `${value.isNan ?? 0} ? 0 : (int32_t)${value.whole}`;
  else if (isWithin) whole = range.nan ? `(int32_t)(${real} == ${real} ? ${real} : 0)` : `(int32_t)${real}`;
  return writer.integer([value], { whole, range: truncated });
}

function shift(writer: Writer, operator: string, a: Integer, b: Integer): Scalar {
  const count = constantOf(b);
  const factor = count === undefined ? undefined : 2 ** (count & 31);
  const by = `(${b.whole} & 31)`;
  const { lo, hi } = a.range;
  if (operator === '<<') {
    if (factor && fits(between(lo * factor, hi * factor), INT32)) {
      const product = exact(writer, '*', a, literal(factor)) as Integer;
      return plain(product, product.range);
    }
    return writer.integer([a, b], { whole: `(int32_t)((uint32_t)${a.whole} << ${by})`, range: INT32 });
  }
  if (operator === '>>>' && lo < 0) {
    return writer.integer([a, b], {
      whole: `(uint32_t)${a.whole} >> ${by}`,
      range: between(0, Math.floor(UINT32.hi / (factor ?? 1))),
    });
  }
  return writer.integer([a, b], {
    whole: `${a.whole} >> ${by}`,
    range: factor ? between(Math.floor(lo / factor), Math.floor(hi / factor)) : hull(a.range, between(0, 0)),
    span({ of }) {
      const span = factor ? of(a) : undefined;
      return span && [`__builtin_floor(${span[0]} / ${factor})`, `__builtin_floor(${span[1]} / ${factor})`];
    },
  });
}

export function bitwise(writer: Writer, operator: string, left: Scalar, right: Scalar, isIndex: boolean): Scalar {
  const keepsOrder = operator === '>>' || (operator === '|' && constantOf(right) === 0);
  const a = toInt32(writer, left, isIndex && keepsOrder ? 'index' : undefined);
  const b = toInt32(writer, right);
  if (operator.length > 1) return shift(writer, operator, a, b);
  if (operator !== '&' && constantOf(b) === 0) return a;
  const limits = [a, b].filter(({ range }) => range.lo >= 0).map(({ range }) => range.hi);
  let range = INT32;
  if (operator === '&' && limits.length > 0) range = between(0, Math.min(...limits));
  else if (limits.length === 2) range = between(0, 2 ** (32 - Math.clz32(Math.max(...limits))) - 1);
  return writer.integer([a, b], { whole: `${a.whole} ${operator} ${b.whole}`, range });
}
