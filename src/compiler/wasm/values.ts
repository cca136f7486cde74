import { isPart, isRecord } from '../subset/scope.js';
import type { Arena, Table, TableKind } from '../subset/tables.js';
import { type Code, F64, I32, I64, REFERENCE, type Storage } from './code.js';

/**
 * What the compiler knows of a value.
 *
 * - A number is an `int` of 32 bits, a `whole` one, or a `float`. Whole numbers are 64-bit integers, which add and
 *   multiply as doubles do while they stay below 2^53. They have no -0.
 * - A `flag` is a boolean, and a `word` is a string, known by a number.
 * - A `member` is one of several alike objects, known by the address of its record in the arena.
 * - A `table` is known by its address too.
 * - `any` other value stays in JavaScript, and all that is done with it is done there.
 */
export type Type =
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'int' | 'whole' | 'float' | 'flag' | 'word' | 'any' }
  | { readonly kind: 'member'; readonly members: readonly object[] }
  | { readonly kind: 'table'; readonly of: TableKind; readonly length: number | undefined };

export interface Value {
  readonly type: Type;
  /** It has no effect, and reads nothing that changes before its statement ends. A constant has none. */
  readonly code: Code;
  /** The value `| 0`, where that has cheaper code of its own. */
  readonly low?: Code;
  /** Of a whole number by a positive constant. */
  readonly quotient?: readonly [dividend: Value, divisor: number];
  /** For `head | field`, where the head is a cheap int and the field a constant. */
  readonly record?: readonly [head: Value, field: number];
  /** Whether the code is so short that it can be repeated. */
  readonly isCheap?: boolean;
}

export const INT: Type = { kind: 'int' };
export const WHOLE: Type = { kind: 'whole' };
export const FLOAT: Type = { kind: 'float' };
export const FLAG: Type = { kind: 'flag' };
export const WORD: Type = { kind: 'word' };
export const ANY: Type = { kind: 'any' };

const NUMBERS: readonly Type[] = [INT, WHOLE, FLOAT];

/** Thrown for a method that has to stay in JavaScript. */
export class Unsupported extends Error {}

export function constant(value: unknown): Value {
  return { type: { kind: 'constant', value }, code: [], isCheap: true };
}

export function isUndefined(type: Type): boolean {
  return type.kind === 'constant' && type.value === undefined;
}

export function isNumber(type: Type): boolean {
  return type.kind === 'constant' ? typeof type.value === 'number' : NUMBERS.includes(type);
}

export function typeOfNumber(value: number): Type {
  if (Object.is(value, value | 0)) return INT;
  return Number.isSafeInteger(value) && value !== 0 ? WHOLE : FLOAT;
}

/** The type of a number, whether or not it is a constant. */
export function numberType({ type }: Value): Type {
  return type.kind === 'constant' ? typeOfNumber(type.value as number) : type;
}

export function widerNumber(a: Type, b: Type): Type {
  return NUMBERS[Math.max(NUMBERS.indexOf(a), NUMBERS.indexOf(b))];
}

export function storageOf(type: Type): Storage {
  if (type === ANY) return REFERENCE;
  if (type === FLOAT) return F64;
  return type === WHOLE ? I64 : I32;
}

/** Compares and joins the types of one program. */
export class Types {
  private readonly numbers = new Map<unknown, number>();
  private readonly keys = new WeakMap<object, string>();

  constructor(private readonly arena: Arena) {}

  /** Equal types have equal keys. */
  key(type: Type): string {
    if (type.kind === 'constant') return Object.is(type.value, -0) ? '-0' : `${this.numberOf(type.value)}`;
    if (type.kind === 'table') return `${type.of.name}:${type.length}`;
    if (type.kind !== 'member') return type.kind;
    if (!this.keys.has(type)) {
      const members = type.members.map((member) => this.numberOf(member)).sort((a, b) => a - b);
      this.keys.set(type, `of${this.numberOf(members.join())}`);
    }
    return this.keys.get(type) as string;
  }

  /** The narrowest type that is no constant, and has all the values of this one. */
  variable(type: Type): Type {
    if (type.kind !== 'constant') return type;
    const { value } = type;
    if (typeof value === 'number') return typeOfNumber(value);
    if (typeof value === 'boolean') return FLAG;
    if (typeof value === 'string') return WORD;
    if (this.arena.addressOf(value) !== undefined) {
      return { kind: 'table', of: (value as Table).constructor as TableKind, length: (value as Table).length };
    }
    return isPart(value) || isRecord(value) ? { kind: 'member', members: [value as object] } : ANY;
  }

  /** The narrowest type that has the values of both. It is `a` itself if that will do. */
  join(a: Type, b: Type): Type {
    if (a === b || (a.kind === 'constant' && b.kind === 'constant' && Object.is(a.value, b.value))) return a;
    const [one, other] = [this.variable(a), this.variable(b)];
    if (isNumber(one) && isNumber(other)) return widerNumber(one, other);
    if (one.kind === 'table' && other.kind === 'table' && one.of === other.of) {
      return one.length === other.length || one.length === undefined ? one : { ...one, length: undefined };
    }
    if (one.kind === 'member' && other.kind === 'member' && areAlike(one.members[0], other.members[0])) {
      const members = [...new Set([...one.members, ...other.members])];
      return members.length === one.members.length ? one : { kind: 'member', members };
    }
    return one === other ? one : ANY;
  }

  /** The type of all these values. */
  of(values: readonly unknown[]): Type {
    const [first, ...rest] = [...new Set(values)].map((value) => constant(value).type);
    if (rest.length === 0) return first;
    // Joining thousands of members one by one would take quadratic time.
    const isFamily = this.variable(first).kind === 'member' && values.every((each) => areAlike(values[0], each));
    if (isFamily) return { kind: 'member', members: [...new Set(values as object[])] };
    return rest.reduce((type, next) => this.join(type, next), first);
  }

  private numberOf(value: unknown): number {
    if (!this.numbers.has(value)) this.numbers.set(value, this.numbers.size);
    return this.numbers.get(value) as number;
  }
}

/** Whether their records have one layout. */
function areAlike(a: unknown, b: unknown): boolean {
  if (!(a instanceof Object && b instanceof Object) || a.constructor !== b.constructor) return false;
  return Object.isFrozen(a) === Object.isFrozen(b) && Object.keys(a).join() === Object.keys(b).join();
}
