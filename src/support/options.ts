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
  for (const key in options) if (!known.includes(key)) throw unknownName(`${owner} option`, key, known);
}

export function checkWhole(what: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new UsageError(`${what} must be a whole number ${range}; got ${show(value)}`);
}
