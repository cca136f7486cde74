import { inspect } from 'node:util';
import { printable } from '../report/format.js';
import { describeFailure, placeOf } from '../studies/parallel/failure.js';
import { isUsageError } from '../support/errors.js';

export const FAILED = 1;
export const BAD_USAGE = 2;

/** The message, and the user's own line that it came from. A stack trace needs HOMENODE_DEBUG. */
export function explain(error: unknown): { text: string; status: number } {
  const failure = describeFailure(error);
  const usage = isUsageError(error);
  const place = placeOf(failure);
  const kind = usage || /^(Task)?Error$/.test(failure.name) ? '' : `${failure.name}: `;
  const lines = [
    ...`homenode: ${kind}${failure.message}`.split('\n'),
    ...(place && !failure.message.includes(place) ? [`  thrown from ${place}`] : []),
  ];
  const trace = process.env.HOMENODE_DEBUG ? `${inspect(error)}\n` : '';
  return { text: `${lines.map(printable).join('\n')}\n${trace}`, status: usage ? BAD_USAGE : FAILED };
}
