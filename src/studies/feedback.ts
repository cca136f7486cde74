import type { MachineConfig } from '../machine/config/schema.js';
import type { Policies } from '../machine/options.js';
import { feedbackPair } from '../machine/placement/hints/feedback.js';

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
