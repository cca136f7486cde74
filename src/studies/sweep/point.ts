import { isDeepStrictEqual } from 'node:util';
import type { MachineConfig } from '../../machine/config/schema.js';
import type { Job, Progress } from '../parallel/processes.js';
import { type RunOptions, run } from '../run.js';
import { checkUnchanged, type Digests } from './inputs.js';
import { SweepStore } from './store.js';

/** All that a process needs to run one point. Plain data, so that it can travel to a cluster node. */
export interface PointRequest {
  key: string;
  program: string;
  options: RunOptions;
  /** The working folder. */
  folder: string;
  /** The sweep's output folder. */
  output: string;
  inputs: Digests;
  /** What the machine resolved to when the key was made. */
  machine?: MachineConfig;
}

export const POINT_JOB: Job = { module: import.meta.url, name: 'runPoint' };

/** Stores the point's report. A failure is for the caller to store, since this process may not live to tell it. */
export async function runPoint(
  { key, program, options, folder, output, inputs, machine }: PointRequest,
  onProgress: (progress: Progress) => void,
): Promise<void> {
  process.chdir(folder);
  await checkUnchanged(inputs);
  const report = await run(program, { ...options, onProgress });
  await checkUnchanged(inputs);
  if (machine && !isDeepStrictEqual(report.config.machine, machine)) {
    throw new Error('the machine is not the one that the sweep began with; if it is "host", save it to a file first');
  }
  await new SweepStore(output).saveReport(key, report);
}
