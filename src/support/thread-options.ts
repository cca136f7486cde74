import type { WorkerOptions } from 'node:worker_threads';
import { shareLoadingSettings, userConditions } from './resolution/settings.js';

/** How this package starts a thread that loads users' modules. */
export function threadOptions(): Pick<WorkerOptions, 'execArgv' | 'resourceLimits'> {
  shareLoadingSettings();
  return {
    // Node refuses --input-type for a file, so a worker must not inherit it from `node -e`.
    execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type'))
      ? userConditions().map((name) => `--conditions=${name}`)
      : undefined,
  };
}
