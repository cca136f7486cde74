import type { PrefetchEffect, PrefetchReport, PrefetchScheme } from '../analysis/prefetch/result.js';
import { ALL_TRAFFIC, trafficOf } from '../report/measures.js';
import type { RunResult } from '../report/types.js';
import type { RuntimeOptions } from '../runtime/options.js';

const RERUN_NOTE =
  'The program ran again for each scheme that had advice, to measure it. All other figures are those of the run without prefetches.';

/** These belong to the first run. */
const UNWATCHED = {
  profile: undefined,
  lossy: undefined,
  record: undefined,
  observers: undefined,
  timeline: undefined,
};

function effectOf(report: RunResult): PrefetchEffect {
  const { lines, outcomes = [] } = report.prefetch as PrefetchReport;
  return { cycles: report.cycles ?? 0, trafficBytes: trafficOf(report, ALL_TRAFFIC) ?? 0, lines, outcomes };
}

/** Runs a program with `prefetch: true`, and then again with each scheme's advice. */
export async function runWithPrefetches<Options extends RuntimeOptions>(
  options: Options,
  run: (options: Options) => Promise<RunResult>,
): Promise<RunResult> {
  const report = await run(options);
  const prefetch = report.prefetch as PrefetchReport;
  const findings = [...(report.findings ?? [])];
  const schemes: PrefetchScheme[] = [];
  for (const scheme of prefetch.schemes ?? []) {
    const { advice } = scheme;
    const again = advice.length > 0 ? await run({ ...options, ...UNWATCHED, prefetch: advice }) : report;
    // A wrong declaration would only be found a second time.
    if (findings.length === 0) findings.push(...(again.findings ?? []));
    schemes.push({ ...scheme, effect: effectOf(again) });
  }
  const notes = [...(report.notes ?? []), ...(schemes.some(({ advice }) => advice.length > 0) ? [RERUN_NOTE] : [])];
  return { ...report, findings, prefetch: { ...prefetch, schemes }, notes };
}
