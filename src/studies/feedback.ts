import type { Policies } from '../machine/build/options.js';
import { optionsOf } from '../machine/config/policy.js';
import type { MachineConfig } from '../machine/config/schema.js';
import type { TwoRuns } from '../machine/paging/placement.js';
import { placements } from '../machine/policies/placement/registry.js';
import { loadMachine } from '../machine-files/load.js';
import type { RunResult } from '../report/types.js';
import type { RuntimeOptions } from '../runtime/options.js';

export const FEEDBACK_NOTE = 'This is the second of two runs: the first was profiled, and its hints placed the pages.';

/** The policies for both runs, if the machine's placement needs a profiling run first. */
export function twoRunsFor(config: MachineConfig, policies: Policies | undefined): TwoRuns | undefined {
  const placement = placements.chosen(config);
  return policies?.placement ? undefined : placement.twoRuns?.(optionsOf(placement, config));
}

/** What the machine's placement says of its files. */
export function placementFiles(config: MachineConfig): { reads: string[]; unshared: string | false } | undefined {
  const placement = placements.chosen(config);
  return placement.files?.(optionsOf(placement, config));
}

/** Calls `run` to profile, and again with the hints of that run. */
export async function profileAndRun<Result>(
  { profiling, hinted }: TwoRuns,
  policies: Policies | undefined,
  run: (policies: Policies, isProfiling: boolean) => Promise<Result>,
): Promise<Result> {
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
  const twoRuns = twoRunsFor(config, options.policies);
  if (!twoRuns) return undefined;
  const unwatched = { record: undefined, observers: undefined, prefetch: undefined };
  const report = await profileAndRun(twoRuns, options.policies, (policies, isProfiling) =>
    run({ ...options, policies, ...(isProfiling && unwatched) }),
  );
  return { ...report, notes: [...(report.notes ?? []), FEEDBACK_NOTE] };
}
