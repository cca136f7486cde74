/** How far the figures of a sampled run can be trusted. */

import { formatNumber, formatPercent } from './format.js';
import type { RunResult } from './types.js';

/** A standard error above this makes a run rough. */
const LARGE_ERROR = 0.05;
/** How the simulator's note of too thin a sample ends. Stored reports have no other record of that. */
const THIN_SAMPLE = 'the results are rough.';

type Sampled = Pick<RunResult, 'sampling' | 'notes'>;

export const isSampled = ({ sampling }: Sampled): boolean => (sampling?.factor ?? 1) > 1;

function largeErrors({ sampling }: Sampled): [what: string, error: number][] {
  const errors: [string, number][] = [
    ['misses', sampling?.error?.misses ?? 0],
    ['traffic between modules', sampling?.error?.interModule ?? 0],
  ];
  return errors.filter(([, error]) => error > LARGE_ERROR);
}

/** Whether too few lines were simulated, by the simulator's own warning or by the standard errors. */
export function isRough(run: Sampled): boolean {
  return largeErrors(run).length > 0 || (run.notes ?? []).some((note) => note.endsWith(THIN_SAMPLE));
}

/** Adds the warning to a sentence that quotes figures of these runs. */
export function qualified(sentence: string, runs: readonly Sampled[]): string {
  return runs.some(isRough) ? `${sentence} These figures are rough, because few lines were sampled.` : sentence;
}

export function samplingNotes(report: RunResult): string[] {
  if (report.config.fidelity !== 'footprint') return [];
  const footprint = 'Footprint fidelity: the declared regions were walked, and no values computed.';
  if (!report.sampling || !isSampled(report)) return [footprint];
  return [
    `${footprint} One line in ${formatNumber(report.sampling.factor)} was simulated, and the counts scaled back.`,
    // The standard errors cover chance alone, and runs with tiny ones have been off by a quarter in time.
    'Sampling cannot promise time or traffic within 5% of an unsampled run; run again with a smaller "sampling" to see how far they move.',
    ...largeErrors(report).map(
      ([what, error]) => `Few samples stand for the ${what}: the standard error is ${formatPercent(error)}.`,
    ),
  ];
}
