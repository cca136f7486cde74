import { inspect, types } from 'node:util';

/** What a kernel threw, in a form that survives the trip between threads. */
export type Thrown =
  | { readonly value: unknown }
  | {
      readonly name: string;
      readonly message: string;
      readonly stack: string | undefined;
      /** The error's own enumerable properties, such as `code`. */
      readonly properties: Record<string, unknown>;
      readonly cause: Thrown | undefined;
    };

export interface Failure {
  /** Failures are numbered from 1 in the order in which they happen. */
  readonly number: number;
  readonly task: number;
  readonly kernel: string;
  readonly thrown: Thrown;
  /** The id of the submitted task that this one is, or descends from. */
  readonly submission?: number | undefined;
}

const DEEPEST_CAUSE = 8;

function copyable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return inspect(value);
  }
}

export function packThrown(error: unknown, depth = 0): Thrown {
  try {
    if (!(error instanceof Error || types.isNativeError(error))) return { value: copyable(error) };
    const properties = Object.entries(error).filter(([key]) => key !== 'cause');
    // A DOMException, for one, inherits its code.
    if ('code' in error) properties.push(['code', error.code]);
    return {
      name: String(error.name),
      message: String(error.message),
      stack: error.stack === undefined ? undefined : String(error.stack),
      properties: Object.fromEntries(properties.map(([key, value]) => [key, copyable(value)])),
      cause: error.cause === undefined || depth === DEEPEST_CAUSE ? undefined : packThrown(error.cause, depth + 1),
    };
  } catch {
    return { value: 'an error whose properties cannot be read' };
  }
}

const BUILT_IN_ERRORS = [TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError];

export function unpackThrown(thrown: Thrown): unknown {
  if ('value' in thrown) return thrown.value;
  const { name, message, stack, properties, cause } = thrown;
  const Type = BUILT_IN_ERRORS.find((candidate) => candidate.name === name) ?? Error;
  const error = new Type(message, cause && { cause: unpackThrown(cause) });
  if (error.name !== name) error.name = name;
  return Object.assign(error, properties, { stack });
}
