import { loadMachine } from '../machine/build/files/load.js';
import type { Policies } from '../machine/build/options.js';
import type { MachineConfig } from '../machine/config/schema.js';
import { feedbackPair } from '../machine/policies/placement/hints/feedback.js';
import type { RunResult } from '../report/types.js';
import type { RuntimeOptions } from '../runtime/options.js';

export const FEEDBACK_NOTE = 'This is the second of two runs: the first was profiled, and its hints placed the pages.';

/** Whether the machine asks for feedback placement with no file of hints to read or to write. */
export function needsProfilingRun(config: MachineConfig, policies: Policies | undefined): boolean {
  const { hints, profile } = (config as { feedback?: { hints: string; profile: string } }).feedback ?? {};
  return config.placement === 'feedback' && !policies?.placement && !hints && !profile;
}

/** Calls `run` to profile, and again with the hints of that run. */
export async function profileAndRun<Result>(
  policies: Policies | undefined,
  run: (policies: Policies, isProfiling: boolean) => Promise<Result>,
): Promise<Result> {
  const { profiling, hinted } = feedbackPair();
  await run({ ...policies, placement: profiling }, true);
  return run({ ...policies, placement: hinted }, false);
}

/** Both runs of a program, if the options ask for feedback without a file; else undefined. */
export async function runWithFeedback<Options extends RuntimeOptions>(
  options: Options,
  run: (options: Options) => Promise<RunResult>,
): Promise<RunResult | undefined> {
  // Standard input can be read only once, and the run itself needs it.
  if (options.machine === '-' || options.policies?.placement) return undefined;
  const { config } = await loadMachine(options.machine, options.set);
  if (!needsProfilingRun(config, options.policies)) return undefined;
  const unwatched = { record: undefined, observers: undefined, prefetch: undefined };
  const report = await profileAndRun(options.policies, (policies, isProfiling) =>
    run({ ...options, policies, ...(isProfiling && unwatched) }),
  );
  return { ...report, notes: [...(report.notes ?? []), FEEDBACK_NOTE] };
}
