import { inspect } from 'node:util';
import { UsageError, unknownName } from './errors.js';

/** A short spelling of any value, for an error message. */
export function show(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `a plain ${value.constructor.name}`;
  const text = inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity });
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

/** Refuses anything but an object whose keys are all known. `owner` names the function that takes it. */
export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new UsageError(`${owner}: expected an object with ${known.join(', ')}; got ${show(options)}`);
  }
  checkKeys(`${owner} option`, options, known);
}

/** `what` says what a key stands for, as in `kind of policy`. */
export function checkKeys(what: string, given: object, known: readonly string[]): void {
  for (const key in given) if (!known.includes(key) && Object.hasOwn(given, key)) throw unknownName(what, key, known);
}

export function checkChoice<Choice>(what: string, value: unknown, choices: readonly Choice[]): asserts value is Choice {
  if (!choices.includes(value as Choice)) throw unknownName(what, value, choices.map(String));
}

/** A flag may be left out. */
export function checkFlag(what: string, value: unknown): void {
  if (value === undefined || typeof value === 'boolean') return;
  throw new UsageError(`${what} must be true or false; got ${show(value)}`);
}

export function checkWhole(what: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new UsageError(`${what} must be a whole number ${range}; got ${show(value)}`);
}
