import { divide, exact, guardedInteger, negative, numeric } from './arithmetic.js';
import { callExact } from './math.js';
import type { Counting } from './survey.js';
import { between, fits, type Integer, integerType, isSure, literal, type Range, type Scalar } from './values.js';
import type { Writer } from './writer.js';

/** The values of a counted loop's parts, taken before it starts. */
export interface Bounds {
  readonly start: Scalar;
  readonly amount: Scalar;
  readonly bound: Scalar;
  readonly offsets: readonly Scalar[];
}

/** Sums and small multiples of such integers are exact, and a loop over them ends in seconds. */
const SMALL = between(-(2 ** 33), 2 ** 33);

/** The counter of a loop that goes from `start` towards `end`, which it does not reach, by a positive `step`. */
export class Counter {
  /** The C that heads the loop. */
  readonly header: string;
  readonly inside: Integer;
  readonly after: Integer;
  readonly trips: Integer;

  /** Undefined unless the loop's parts are small integers, or its guard can check that they are. */
  static of(writer: Writer, counting: Counting, bounds: Bounds): Counter | undefined {
    const small = (value: Scalar): Integer | undefined =>
      isSure(value) && fits(value.range, SMALL) ? (numeric(value) as Integer) : guardedInteger(writer, value);
    const { comparison, scale, offsets, sign } = counting;
    const isUp = comparison[0] === '<';
    let limit: Scalar | undefined = offsets.length > 0 || scale > 1 ? small(bounds.bound) : bounds.bound;
    for (const [i, { sign }] of offsets.entries()) {
      const offset = small(bounds.offsets[i]);
      limit = limit && offset && exact(writer, sign === '+' ? '-' : '+', limit, offset);
    }
    if (!limit || bounds.start.type === 'boolean') return undefined;
    if (scale > 1) limit = divide(writer, limit, literal(scale));
    const isStrict = comparison.length === 1;
    const last = small(callExact(writer, isUp === isStrict ? 'ceil' : 'floor', [limit]));
    const [start, amount] = [small(bounds.start), small(bounds.amount)];
    if (!last || !start || !amount) return undefined;
    const step = (isUp === (sign === '+') ? amount : negative(writer, amount)) as Integer;
    if (step.range.lo < 1) {
      if (!writer.scope.fallback) return undefined;
      writer.guard(writer.scope, `${step.whole} > 0`);
    }
    const end = isStrict ? last : (exact(writer, isUp ? '+' : '-', last, literal(1)) as Integer);
    return new Counter(writer, start, end, step, isUp);
  }

  private constructor(writer: Writer, start: Integer, end: Integer, step: Integer, isUp: boolean) {
    const { level } = writer.scope;
    const longest = Math.max(1, step.range.hi);
    const { lo, hi } = start.range;
    const inside = isUp ? between(lo, Math.max(lo, end.range.hi - 1)) : between(Math.min(hi, end.range.lo + 1), hi);
    const after = isUp
      ? between(lo, Math.max(hi, end.range.hi - 1 + longest))
      : between(Math.min(lo, end.range.lo + 1 - longest), hi);
    const name = writer.variable('int64_t');
    const [sign, towards] = isUp ? ['+', '<'] : ['-', '>'];
    this.header = `for (${name} = ${start.whole}; ${name} ${towards} ${end.whole}; ${name} ${sign}= ${step.whole})`;
    const { minusZero } = start.range;
    const valueIn = (range: Range): Omit<Integer, 'level' | 'counter'> => {
      const real = `((double)(${integerType(range)})${name})`;
      return {
        type: 'number',
        whole: name,
        real: minusZero ? `(${name} == ${start.whole} ? ${start.real} : ${real})` : real,
        range: { ...range, minusZero },
      };
    };
    this.inside = {
      ...valueIn(inside),
      level,
      counter: level,
      span({ of, isFixed }) {
        const [from, to] = [of(start), of(end)];
        if (!from || !to) return undefined;
        const [first, far] = isUp ? [from[0], `(${to[1]} - 1)`] : [from[1], `(${to[0]} + 1)`];
        const stride = `greater(1, (double)${step.whole})`;
        const isExact = longest > 1 && isFixed(start) && isFixed(step);
        const last = isExact ? `${first} + __builtin_trunc((${far} - ${first}) / ${stride}) * ${stride}` : far;
        return isUp ? [first, last] : [last, first];
      },
    };
    this.after = { ...valueIn(after), level: level - 1, counter: 0 };

    const distance = exact(writer, '-', isUp ? end : start, isUp ? start : end) as Integer;
    // It comes after the guard that the step is positive.
    this.trips = writer.integer([{ level: level - 1, counter: 0 }], {
      whole: `${distance.whole} > 0 ? (${distance.whole} - 1) / ${step.whole} + 1 : 0`,
      range: between(0, Math.max(0, distance.range.hi)),
      span({ of }) {
        const [span, stride] = [of(distance), of(step)];
        return span && stride && ['0', `greater(0, __builtin_ceil(${span[1]} / greater(1, ${stride[0]})))`];
      },
    });
  }
}
