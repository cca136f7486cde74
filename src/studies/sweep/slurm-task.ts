// The entry of one element of a Slurm job array. Its argument is the file that holds its request.
import { readFile } from 'node:fs/promises';
import { deserialize } from 'node:v8';
import { runInProcess } from '../parallel/processes.js';
import { POINT_JOB, type PointRequest } from './point.js';
import { SweepStore } from './store.js';

const request: PointRequest = deserialize(await readFile(process.argv[2]));
const outcome = await runInProcess(POINT_JOB, request);
if (!outcome.ok) {
  await new SweepStore(request.output).saveFailure(request.key, outcome.failure);
  console.error(outcome.failure.message);
  process.exitCode = 1;
}
