/** The sentences that say how the kernels of a run on threads were executed. */

import { basename } from 'node:path';
import { count, formatNumber, formatSeconds, shorten } from './format.js';
import type { RunResult } from './types.js';

const ENGINES: Readonly<Record<string, string>> = {
  system: "the system's BLAS",
  wasm: 'the embedded WebAssembly engine',
  js: 'JavaScript',
};
const MOST_KERNELS = 8;
/** GFLOP or GB. Less is over in some hundredths of a second, which loading and warming up the kernels also take. */
const LEAST_WORK = 1;

/** As in `The computation ran at 61.2 GFLOP/s, with linear algebra in the system's BLAS.` */
export function speedSentence({ host }: RunResult): string | undefined {
  const { blas, native = [], rate } = host ?? {};
  const compiled = native.filter(({ loops }) => loops > 0).length;
  const paths = [
    blas && `linear algebra in ${ENGINES[blas]}`,
    compiled > 0 && `native loops in ${count(compiled, 'kernel')}`,
  ];
  const how = paths.filter(Boolean).join(' and ');
  if (!rate && !how) return undefined;
  const speed = rate ? `at ${formatNumber(Number(rate.value.toPrecision(3)))} ${rate.unit}, ` : '';
  return `The computation ran ${speed}${how ? `with ${how}` : 'as plain JavaScript'}.`;
}

export function speedNotes({ host }: RunResult): string[] {
  if (!host?.rate || host.rate.value * host.rate.seconds >= LEAST_WORK) return [];
  return ['The problem is so small that warming up dominates its speed; to measure that, enlarge it with --param.'];
}

export function nativeNotes({ host }: RunResult): string[] {
  const { native = [] } = host ?? {};
  const seconds = native.reduce((total, { compileSeconds }) => total + compileSeconds, 0);
  // A missing or broken compiler has one note of its own.
  const refused = native.filter(({ line, reason = '' }) => line && !host?.notes.some((note) => note.includes(reason)));
  return [
    ...(seconds > 0
      ? [`The times include up to ${formatSeconds(seconds)} of compiling, which the cache spares later runs.`]
      : []),
    ...refused
      .slice(0, MOST_KERNELS)
      .map(
        ({ kernel, file = '', line, reason }) =>
          `In kernel ${shorten(kernel, 60)} a loop stays JavaScript (${basename(file)}:${line}): ${reason}.`,
      ),
    ...(refused.length > MOST_KERNELS
      ? [`--json lists ${count(refused.length - MOST_KERNELS, 'more such kernel')}.`]
      : []),
  ];
}
