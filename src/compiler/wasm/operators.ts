// JavaScript's operators on values of any type. Constants fold, and JavaScript itself does what compiled code cannot.
import { asWhole } from '../subset/whole.js';
import { binary, exactly, isNonZero, math, negated } from './arithmetic.js';
import { i32 } from './code.js';
import type { Frame } from './frame.js';
import type { Host } from './host.js';
import { ANY, constant, FLAG, FLOAT, INT, isNumber, type Types, type Value, WORD } from './values.js';

type Operation = (...operands: unknown[]) => unknown;

const COMPARISON = /^([!=]==?|[<>]=?|in|instanceof)$/;
const MATH = new Map<unknown, string>(
  (['min', 'max', 'abs', 'floor', 'ceil', 'imul', 'clz32'] as const).map((name) => [Math[name], name]),
);
const operations = new Map<string, Operation>();

export class Operators {
  constructor(
    private readonly host: Host,
    private readonly types: Types,
  ) {}

  /** As a flag, or as a constant boolean. */
  truth(frame: Frame, value: Value): Value {
    const { type, code } = value;
    if (type.kind === 'constant') return constant(Boolean(type.value));
    if (type === FLAG) return { type, code, isCheap: value.isCheap };
    if (isNumber(type)) return isNonZero(value);
    return type === ANY || type === WORD ? this.host.call(frame, (x) => `!!${x}`, [value], FLAG) : constant(true);
  }

  isNullish(frame: Frame, value: Value): Value {
    if (value.type === ANY) return this.host.call(frame, (x) => `${x} == null`, [value], FLAG);
    return constant(value.type.kind === 'constant' && (value.type.value ?? undefined) === undefined);
  }

  unary(frame: Frame, operator: string, value: Value): Value {
    const { type } = value;
    if (type.kind === 'constant') return fold(`${operator} a`, [value]);
    if (operator === '!') {
      const truth = this.truth(frame, value);
      return truth.type === FLAG ? { type: FLAG, code: [truth.code, i32.eqz] } : fold('!a', [truth]);
    }
    if (operator === '+' && type === FLAG) return { type: INT, code: value.code };
    if (operator === '+' && (isNumber(type) || type === ANY)) return this.number(frame, value);
    if (operator === '~') return this.binary(frame, '^', value, constant(-1));
    const negative = operator === '-' && isNumber(type) ? negated(frame, value) : undefined;
    return negative ?? this.host.call(frame, (x) => `${operator} ${x}`, [value]);
  }

  binary(frame: Frame, operator: string, a: Value, b: Value): Value {
    if (a.type.kind === 'constant' && b.type.kind === 'constant') return fold(`a ${operator} b`, [a, b]);
    const isComparison = COMPARISON.test(operator);
    const [left, right] = isComparison ? [a, b] : [this.number(frame, a), this.number(frame, b)];
    const areNumbers = isNumber(left.type) && isNumber(right.type);
    const result = areNumbers ? binary(frame, operator, left, right) : this.identity(frame, operator, left, right);
    const type = isComparison ? FLAG : areNumbers ? FLOAT : ANY;
    return result ?? this.host.call(frame, (x, y) => `${x} ${operator} ${y}`, [left, right], type);
  }

  /** Undefined unless the callee is one that the compiler knows by heart. */
  builtIn(frame: Frame, callee: unknown, args: readonly Value[]): Value | undefined {
    const name = MATH.get(callee);
    if ((name === undefined && callee !== asWhole) || args.length === 0) return undefined;
    const known = args.flatMap(({ type }) => (type.kind === 'constant' ? [type.value] : []));
    if (known.length === args.length) return constant((callee as Operation)(...known));
    const numbers = args.map((arg) => this.number(frame, arg));
    if (!numbers.every(({ type }) => isNumber(type))) return undefined;
    return name === undefined ? exactly(frame, numbers[0]) : math(frame, name, numbers);
  }

  /** The type checker has made sure that what takes part in arithmetic is a number. The code throws if it is not. */
  number(frame: Frame, value: Value): Value {
    return value.type === ANY ? { type: FLOAT, code: this.host.convert(frame, value, FLOAT), isCheap: true } : value;
  }

  private identity(frame: Frame, operator: string, a: Value, b: Value): Value | undefined {
    if ((operator !== '===' && operator !== '!==') || a.type === ANY || b.type === ANY) return undefined;
    const type = this.types.join(a.type, b.type);
    if (type === ANY) return constant(operator === '!==');
    const both = [a, b].map((value) => this.host.convert(frame, value, type));
    return { type: FLAG, code: [both, operator === '===' ? i32.eq : i32.ne] };
  }
}

function fold(expression: string, operands: readonly Value[]): Value {
  const operation = operations.get(expression) ?? (new Function('a', 'b', `return ${expression}`) as Operation);
  operations.set(expression, operation);
  return constant(operation(...operands.map(({ type }) => (type as { value: unknown }).value)));
}
