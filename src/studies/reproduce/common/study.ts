import type { StudyReport } from '../../../report/study.js';
import type { Job } from '../../parallel/processes.js';

export interface StudyContext {
  /** Asks for a smaller version, which takes seconds and says in its assumptions what it shrank. */
  quick: boolean;
  /** Calls the job once per input, spread over the host's cores. Rejects with the first failure. */
  map<Output>(job: Job, inputs: readonly unknown[]): Promise<Output[]>;
}

/** A study is the default export of its module. */
export type Study = (context: StudyContext) => Promise<Omit<StudyReport, 'schema' | 'study'>>;
