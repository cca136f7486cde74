/** How far the figures of a sampled run can be trusted. */

import { formatNumber, formatPercent } from './format.js';
import type { RunResult } from './types.js';

/** A standard error above this gets a note of its own. */
const LARGE_ERROR = 0.05;
/** A stored report may have no `doubts`, and then it has no such note either. */
const NO_VERDICT =
  'Sampling cannot promise time or traffic within 5% of an unsampled run; run again with a smaller "sampling" to see how far they move.';

type Sampled = Pick<RunResult, 'sampling'>;

export const isSampled = ({ sampling }: Sampled): boolean => (sampling?.factor ?? 1) > 1;

/** Whether its time or traffic may be more than 5% from that of an unsampled run. */
export const isRough = (run: Sampled): boolean => isSampled(run) && run.sampling?.doubts?.length !== 0;

/** Adds the warning to a title or a name, if any of these runs is rough. */
export const marked = (title: string, ...runs: readonly Sampled[]): string =>
  runs.some(isRough) ? `${title} (rough)`.trim() : title;

/** Adds the warning to a sentence that quotes figures of these runs. */
export function qualified(sentence: string, runs: readonly Sampled[]): string {
  return runs.some(isRough) ? `${sentence} These figures are rough: sampling cannot promise them within 5%.` : sentence;
}

export function samplingNotes(report: RunResult): string[] {
  if (report.config.fidelity !== 'footprint') return [];
  const footprint = 'Footprint fidelity: the declared regions were walked, and no values computed.';
  if (!report.sampling || !isSampled(report)) return [footprint];
  const { factor, error, doubts } = report.sampling;
  const errors = Object.entries({ misses: error?.misses, 'traffic between modules': error?.interModule });
  return [
    `${footprint} One line in ${formatNumber(factor)} was simulated, and the counts scaled back.`,
    ...(doubts ? [] : [NO_VERDICT]),
    ...errors.flatMap(([what, size = 0]) =>
      size > LARGE_ERROR ? `Few samples stand for the ${what}: the standard error is ${formatPercent(size)}.` : [],
    ),
  ];
}
