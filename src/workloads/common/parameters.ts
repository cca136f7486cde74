import { UsageError } from '../../support/errors.js';
import { checkKeys } from '../../support/options.js';
import { parseBytes } from '../../support/units.js';

export interface Parameter<Value = unknown> {
  default: Value;
  description: string;
  /** The legal values in words, such as "a whole number from 1 to 256". */
  expected: string;
  /** Undefined for an illegal value. Text is accepted, as it comes from a command line. */
  parse(given: unknown): Value | undefined;
}

export type Parameters = Record<string, Parameter>;
export type Values<Declared extends Parameters> = { [Name in keyof Declared]: Declared[Name]['default'] };

interface Bounds {
  min?: number;
  max?: number;
}

/** A default of null means that the workload works the value out; the description says how. */
export function integer(fallback: number, description: string, bounds?: Bounds): Parameter<number>;
export function integer(fallback: null, description: string, bounds?: Bounds): Parameter<number | null>;
export function integer(
  fallback: number | null,
  description: string,
  { min = 1, max = Number.MAX_SAFE_INTEGER }: Bounds = {},
): Parameter<number | null> {
  return {
    default: fallback,
    description,
    expected: `a whole number ${max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`}`,
    parse(given) {
      if (given === null && fallback === null) return null;
      const value = typeof given === 'string' && given.trim() !== '' ? Number(given) : given;
      return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max ? value : undefined;
    },
  };
}

/** A number of bytes, which may be written with a unit. */
export function size(fallback: number, description: string, bounds: Bounds = {}): Parameter<number> {
  const plain = integer(fallback, description, bounds);
  return {
    ...plain,
    expected: `${plain.expected}, in bytes or with a unit such as KiB`,
    parse: (given) => plain.parse(typeof given === 'string' ? parseBytes(given) : given),
  };
}

/** The first option is the default. */
export function choice<const Option extends string>(
  options: readonly Option[],
  description: string,
): Parameter<Option> {
  return {
    default: options[0],
    description,
    expected: options.join(' or '),
    parse: (given) => options.find((option) => option === given),
  };
}

/** Fills in the defaults, and refuses an unknown or illegal parameter by name. */
export function resolveParameters<Declared extends Parameters>(
  workload: string,
  declared: Declared,
  given: Record<string, unknown>,
): Values<Declared> {
  const values = Object.fromEntries(Object.entries(declared).map(([name, parameter]) => [name, parameter.default]));
  checkKeys(`${workload} parameter`, given, Object.keys(declared));
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    values[name] = declared[name].parse(value);
    if (values[name] === undefined) {
      const shown = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
      throw new UsageError(`${workload}: ${name} must be ${declared[name].expected}, not ${shown}`);
    }
  }
  return values as Values<Declared>;
}
