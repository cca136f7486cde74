import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, types } from 'node:util';
import { shortPath } from '../../report/format.js';
import { UsageError } from '../../support/errors.js';

/** An error as plain data, which keeps its name and code across a process boundary or in a file. */
export interface Failure {
  name: string;
  message: string;
  code?: string;
  stack?: string;
  cause?: Failure;
}

const MOST_CAUSES = 4;

export function describeFailure(thrown: unknown, depth = 0): Failure {
  if (!(thrown instanceof Error || types.isNativeError(thrown))) {
    return { name: 'Error', message: typeof thrown === 'string' ? thrown : `threw ${inspect(thrown)}` };
  }
  const { name, message, stack, cause, code } = thrown as NodeJS.ErrnoException;
  const failure: Failure = { name: String(name), message: String(message) };
  if (typeof code === 'string') failure.code = code;
  if (typeof stack === 'string') failure.stack = stack;
  if (cause !== undefined && depth < MOST_CAUSES) failure.cause = describeFailure(cause, depth + 1);
  return failure;
}

export function failureToError({ name, message, code, stack, cause }: Failure): Error {
  const Kind = name === 'UsageError' ? UsageError : Error;
  const error = new Kind(message, cause && { cause: failureToError(cause) });
  return Object.assign(error, { name, stack: stack ?? `${name}: ${message}` }, code && { code });
}

const OWN_CODE = fileURLToPath(new URL('../../', import.meta.url));

/** `file:line:column` of the innermost frame in the user's own code, where the first cause was thrown. */
export function placeOf({ stack = '', cause }: Failure): string | undefined {
  const inner = cause && placeOf(cause);
  if (inner) return inner;
  for (const [, location, position] of stack.matchAll(
    /^ +at (?:.*? \(|async )?((?:file:|\/|[A-Z]:\\).*?)(:\d+:\d+)\)?$/gm,
  )) {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (!file.startsWith(OWN_CODE) && !file.split(sep).includes('node_modules')) return shortPath(file) + position;
  }
  return undefined;
}
