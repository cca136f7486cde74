import type { StudyReport } from '../../report/study.js';
import { checkChoice } from '../../support/options.js';
import { type Job, type Progress, runInProcesses, unwrap } from '../parallel/processes.js';
import { STUDIES } from './registry.js';

export interface ReproduceOptions {
  /** Run a smaller version of the study. */
  quick?: boolean;
  /** Runs at a time; by default one per host core. */
  jobs?: number;
  signal?: AbortSignal;
  /** Counts runs. The total grows when a study starts a further batch. */
  onProgress?: (progress: Progress) => void;
}

export const studyNames: readonly string[] = Object.keys(STUDIES);

/** Regenerates a paper's results and sets them beside the published values. */
export async function reproduce(name: string, options: ReproduceOptions = {}): Promise<StudyReport> {
  checkChoice('study', name, studyNames);
  const { quick = false, jobs, signal, onProgress } = options;
  let earlierRuns = 0;

  async function map<Output>(job: Job, inputs: readonly unknown[]): Promise<Output[]> {
    const before = earlierRuns;
    earlierRuns += inputs.length;
    const outcomes = await runInProcesses<Output>(job, inputs, {
      jobs,
      signal,
      onProgress: ({ done }) => onProgress?.({ done: before + done, total: earlierRuns }),
      onOutcome: (outcome) => void unwrap(outcome),
    });
    return outcomes.map(unwrap);
  }

  const study = (await STUDIES[name]()).default;
  return { schema: 1, study: name, ...(await study({ quick, map })) };
}
