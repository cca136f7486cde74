// JavaScript's operators on numbers. Each function gives undefined for what it cannot do exactly.
import {
  type Code,
  either,
  f64,
  f64Constant,
  I32,
  I64,
  i32,
  i32Constant,
  i64,
  i64Constant,
  SELECT,
  trapIf,
} from './code.js';
import type { Frame } from './frame.js';
import { constant, FLAG, FLOAT, INT, numberType, type Type, type Value, WHOLE, widerNumber } from './values.js';

/** For ints, whole numbers and floats. */
type Opcodes = readonly [number, number, number];

const SUMS: Record<string, Opcodes> = {
  '+': [i32.add, i64.add, f64.add],
  '-': [i32.sub, i64.sub, f64.sub],
  '*': [i32.mul, i64.mul, f64.mul],
};

const COMPARISONS: Record<string, Opcodes> = {
  '===': [i32.eq, i64.eq, f64.eq],
  '!==': [i32.ne, i64.ne, f64.ne],
  '<': [i32.lt_s, i64.lt_s, f64.lt],
  '>': [i32.gt_s, i64.gt_s, f64.gt],
  '<=': [i32.le_s, i64.le_s, f64.le],
  '>=': [i32.ge_s, i64.ge_s, f64.ge],
};

const BITS: Record<string, number> = {
  '&': i32.and,
  '|': i32.or,
  '^': i32.xor,
  '<<': i32.shl,
  '>>': i32.shr_s,
  '>>>': i32.shr_u,
};

const pick = (opcodes: Opcodes, type: Type): number => opcodes[[INT, WHOLE, FLOAT].indexOf(type)];
const commonType = (a: Value, b: Value): Type => widerNumber(numberType(a), numberType(b));
const numberIn = ({ type }: Value): number => (type.kind === 'constant' ? (type.value as number) : Number.NaN);

/** The code of a number, in a type that is at least as wide as its own. */
export function widened(value: Value, to: Type): Code {
  const { type, code } = value;
  if (type.kind === 'constant')
    return (to === INT ? i32Constant : to === WHOLE ? i64Constant : f64Constant)(numberIn(value));
  if (type === to) return code;
  if (to === WHOLE) return [code, i64.extend_i32_s];
  return [code, type === INT ? f64.convert_i32_s : f64.convert_i64_s];
}

/** `value | 0`, for a number that is below 2^63 or is not finite. */
export function lowBits(frame: Frame, value: Value): Code {
  if (value.type.kind === 'constant') return i32Constant(numberIn(value) | 0);
  if (value.type === INT) return value.code;
  if (value.low) return value.low;
  if (value.type === WHOLE) return [value.code, i32.wrap_i64];
  const { code } = frame.now({ type: FLOAT, code: [value.code, f64.trunc] });
  const slowly = [code, i64.trunc_sat_f64_s, i64Constant(0), isBelow(code, 2 ** 63), SELECT];
  return [either(I64, isBelow(code, 2 ** 51), rounded(code), slowly), i32.wrap_i64];
}

/** For a number that has to be whole, such as an index. The code traps if it is not. */
export function exactly(frame: Frame, value: Value): Value {
  if (numberType(value) !== FLOAT) return value;
  const code = widened(frame.keep(value), FLOAT);
  frame.emit(trapIf([code, f64.trunc, code, f64.ne]));
  return frame.now({ type: WHOLE, code: either(I64, isBelow(code, 2 ** 51), rounded(code), [code, i64.trunc_f64_s]) });
}

/** Adding this to a double below 2^51 leaves that number in the low bits. V8's own conversion is several times as slow. */
const BIAS = 1.5 * 2 ** 52;
const BIAS_BITS = [f64Constant(BIAS), i64.reinterpret_f64];
const rounded = (float: Code): Code => [float, f64Constant(BIAS), f64.add, i64.reinterpret_f64, BIAS_BITS, i64.sub];
const isBelow = (float: Code, bound: number): Code => [float, f64.abs, f64Constant(bound), f64.lt];

export function binary(frame: Frame, operator: string, a: Value, b: Value): Value | undefined {
  const type = commonType(a, b);
  const both = (as: Type): Code => [widened(a, as), widened(b, as)];
  if (operator in COMPARISONS) return { type: FLAG, code: [both(type), pick(COMPARISONS[operator], type)] };
  if (operator in BITS) {
    const code = [lowBits(frame, a), lowBits(frame, b), BITS[operator]];
    const isField = operator === '|' && a.type === INT && a.isCheap && numberType(b) === INT && numberIn(b) > 0;
    if (isField) return { type: INT, code, record: [a, numberIn(b)] };
    if (operator !== '>>>' || (numberIn(b) & 31) > 0) return { type: INT, code };
    return { type: WHOLE, code: [code, i64.extend_i32_u], low: code };
  }
  if (operator in SUMS) {
    const opcodes = SUMS[operator];
    if (type === FLOAT) return { type, code: [both(FLOAT), pick(opcodes, FLOAT)] };
    const low = [lowBits(frame, a), lowBits(frame, b), pick(opcodes, INT)];
    return { type: WHOLE, code: [both(WHOLE), pick(opcodes, WHOLE)], low };
  }
  if (operator === '/') return type === FLOAT ? { type, code: [both(FLOAT), f64.div] } : quotient(frame, a, b);
  // A remainder by zero traps.
  if (operator === '%' && type !== FLOAT) return { type, code: [both(type), type === INT ? i32.rem_s : i64.rem_s] };
  return undefined;
}

/** Of two whole numbers. */
function quotient(frame: Frame, a: Value, b: Value): Value {
  const divisor = frame.keep(b);
  const both = (as: Type): Code => [widened(a, as), widened(divisor, as)];
  const code = [both(FLOAT), f64.div];
  const divided = [both(WHOLE), i64.div_s, i32.wrap_i64];
  if (!(numberIn(b) > 0))
    return { type: FLOAT, code, low: either(I32, [widened(divisor, WHOLE), i64.eqz], i32Constant(0), divided) };
  return {
    type: FLOAT,
    code,
    low: commonType(a, b) === INT ? [both(INT), i32.div_s] : divided,
    quotient: [a, numberIn(b)],
  };
}

export function negated(frame: Frame, value: Value): Value | undefined {
  return value.type === FLOAT ? { type: FLOAT, code: [value.code, f64.neg] } : binary(frame, '-', constant(0), value);
}

export function isNonZero(value: Value): Value {
  const { type, code } = value;
  if (type === FLOAT) return { type: FLAG, code: [code, f64.abs, f64Constant(0), f64.gt] };
  return { type: FLAG, code: [code, widened(constant(0), type), type === INT ? i32.ne : i64.ne] };
}

/** A function of `Math`. */
export function math(frame: Frame, name: string, args: readonly Value[]): Value | undefined {
  const [first, second] = args;
  if (name === 'min' || name === 'max') return args.reduce((a, b) => extreme(frame, name, a, b));
  if (name === 'imul' && second) return { type: INT, code: [lowBits(frame, first), lowBits(frame, second), i32.mul] };
  if (name === 'clz32') return { type: INT, code: [lowBits(frame, first), i32.clz] };
  if (name !== 'abs' && name !== 'floor' && name !== 'ceil') return undefined;
  if (name === 'floor' && first.quotient) {
    const [dividend, divisor] = first.quotient;
    const bits = Math.round(Math.log2(divisor));
    if (2 ** bits === divisor) return { type: WHOLE, code: [widened(dividend, WHOLE), i64Constant(bits), i64.shr_s] };
  }
  if (numberType(first) === FLOAT) return { type: FLOAT, code: [widened(first, FLOAT), f64[name]] };
  if (name !== 'abs') return first;
  const kept = frame.keep(first);
  return extreme(frame, 'max', kept, negated(frame, kept) as Value);
}

function extreme(frame: Frame, name: 'min' | 'max', a: Value, b: Value): Value {
  const type = commonType(a, b);
  if (type === FLOAT) return { type, code: [widened(a, type), widened(b, type), f64[name]] };
  const both = [widened(frame.keep(a), type), widened(frame.keep(b), type)];
  return { type, code: [both, both, pick(COMPARISONS[name === 'min' ? '<' : '>'], type), SELECT] };
}
