// The entry of one element of a Slurm job array: `slurm-task OUTPUT_FOLDER REQUEST_FILE`.
import { readFile } from 'node:fs/promises';
import { deserialize } from 'node:v8';
import type { RunResult } from '../../report/types.js';
import { runInProcess } from '../parallel/processes.js';
import { POINT_JOB, type PointRequest } from './point.js';
import { SweepStore } from './store.js';

const [folder, requestFile] = process.argv.slice(2);
const request: PointRequest = deserialize(await readFile(requestFile));
const outcome = await runInProcess<RunResult>(POINT_JOB, request);
await new SweepStore(folder).record(request.key, outcome);
if (!outcome.ok) {
  console.error(outcome.failure.message);
  process.exitCode = 1;
}
