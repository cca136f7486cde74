import { extname } from 'node:path';
import type { RunResult } from '../report/types.js';
import { type Job, runInProcess, unwrap } from './parallel/processes.js';
import type { RunOptions } from './run.js';

/** Named by its URL, so that the waiting process need not load the runtime. */
export const RUN_JOB: Job = {
  module: new URL(`./run${extname(import.meta.url)}`, import.meta.url).href,
  name: 'runRequest',
};

/** As `run`, in a process of its own, whose output goes to stderr and whose crash or exit is an error here. */
export async function runIsolated(program: string, { signal, onProgress, ...options }: RunOptions): Promise<RunResult> {
  return unwrap(await runInProcess<RunResult>(RUN_JOB, { program, options }, { signal, onProgress }));
}
