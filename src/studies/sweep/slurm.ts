import { mkdir, mkdtemp, readFile, realpath, writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { serialize } from 'node:v8';
import { UsageError } from '../../support/errors.js';
import { nodeFlags, type Progress } from '../parallel/processes.js';
import { digestText } from './inputs.js';
import type { PointRequest } from './point.js';
import {
  cancelJobs,
  largestArray,
  queuedJobs,
  resourceArguments,
  type SlurmOptions,
  shellQuote,
  slurm,
  splitIntoArrays,
} from './slurm-commands.js';
import type { SweepStore } from './store.js';

export interface ClusterOptions extends SlurmOptions {
  /** Points at a time; by default as many as the cluster grants. */
  jobs?: number;
  /** For each point. */
  cpus: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onMessage?: (message: string) => void;
}

const TASK = fileURLToPath(new URL(`./slurm-task${extname(import.meta.url)}`, import.meta.url));

/** Milliseconds. Polling slows down, since a controller serves a whole cluster. */
const FIRST_POLL = 500;
const SLOWEST_POLL = 30_000;
const MOST_FAILED_POLLS = 20;
const ORDINARY_WAIT = /^(None|Resources|Priority|Dependency|JobArrayTaskLimit|BeginTime|Prolog|Cleaning)$/;

/** The batch script. Its one argument is the number of the array's first request. */
function batchScript(batch: string): string {
  const command = [process.execPath, ...nodeFlags(), TASK].map(shellQuote).join(' ');
  return `#!/bin/sh\nexec ${command} ${shellQuote(batch)}/"$(($1 + SLURM_ARRAY_TASK_ID))".request\n`;
}

/** Runs the points as Slurm job arrays and waits. Afterwards each has an outcome in the store. */
export async function runOnSlurm(
  requests: readonly PointRequest[],
  store: SweepStore,
  options: ClusterOptions,
): Promise<void> {
  // In a log's path, sbatch reads a backslash as "expand no pattern", and offers no way to escape it.
  if (store.folder.includes('\\')) throw new UsageError(`Slurm cannot log to ${store.folder}: it has a backslash`);
  const largest = largestArray(await slurm('scontrol', ['show', 'config']));
  // The name follows from the folder, so that a later command finds the jobs of one that was killed.
  const name = `homenode-${digestText(await realpath(store.folder)).slice(0, 12)}`;
  const missing = async (): Promise<PointRequest[]> => {
    const recorded = await store.recorded();
    return requests.filter(({ key }) => !recorded.has(key));
  };
  const wait = (): Promise<void> =>
    waitForJobs(name, options, async () => {
      options.onProgress?.({ done: requests.length - (await missing()).length, total: requests.length });
    });

  let submitting = false;
  try {
    if ((await queuedJobs(name)).length > 0) {
      options.onMessage?.('Waiting for the Slurm jobs that an earlier command left for this folder.');
      await wait();
    }
    const batch = await missing();
    if (batch.length === 0) return;
    submitting = true;
    const logs = await submit(name, batch, store, largest, options);
    submitting = false;
    await wait();
    for (const request of await missing()) {
      const message = await explainLoss(logs[batch.indexOf(request)]);
      await store.saveFailure(request.key, { name: 'Error', message });
    }
  } catch (error) {
    if (submitting || options.signal?.aborted) {
      await cancelJobs(name).then(
        () => options.signal?.aborted && options.onMessage?.('Cancelled the Slurm jobs.'),
        ({ message }) => options.onMessage?.(`${message}. Cancel the jobs with: scancel --name=${name}`),
      );
    }
    options.signal?.throwIfAborted();
    throw error;
  }
}

/** Returns the path of each request's log. */
async function submit(
  name: string,
  requests: readonly PointRequest[],
  store: SweepStore,
  largest: number,
  options: ClusterOptions,
): Promise<string[]> {
  await mkdir(store.path('slurm'), { recursive: true });
  const batch = await mkdtemp(store.path('slurm/batch-'));
  const script = join(batch, 'job.sh');
  await writeFile(script, batchScript(batch));
  for (const [i, request] of requests.entries()) await writeFile(join(batch, `${i}.request`), serialize(request));

  const logs: string[] = [];
  let previous: string | undefined;
  for (const { first, size } of splitIntoArrays(requests.length, largest)) {
    options.signal?.throwIfAborted();
    const answer = await slurm('sbatch', [
      '--parsable',
      `--job-name=${name}`,
      `--array=0-${size - 1}${options.jobs ? `%${options.jobs}` : ''}`,
      '--ntasks=1',
      `--cpus-per-task=${options.cpus}`,
      `--output=${batch.replaceAll('%', '%%')}/%A_%a.log`,
      // Slurm limits each array by itself, so under a limit the arrays take turns.
      ...(options.jobs && previous ? [`--dependency=afterany:${previous}`] : []),
      ...resourceArguments(options),
      script,
      String(first),
    ]);
    previous = /^\d+/m.exec(answer)?.[0];
    if (!previous) throw new UsageError(`sbatch gave no job id: ${answer.trim()}`);
    options.onMessage?.(`Submitted Slurm job ${previous} with ${size} point${size === 1 ? '' : 's'}.`);
    for (let i = 0; i < size; i++) logs.push(join(batch, `${previous}_${i}.log`));
  }
  return logs;
}

async function waitForJobs(
  name: string,
  { signal, onMessage }: ClusterOptions,
  poll: () => Promise<void>,
): Promise<void> {
  const told = new Set<string>();
  let failedPolls = 0;
  for (let pause = FIRST_POLL; ; pause = Math.min(pause * 1.1, SLOWEST_POLL)) {
    await poll();
    await sleep(pause, undefined, { signal });
    try {
      const jobs = await queuedJobs(name);
      if (jobs.length === 0) return;
      failedPolls = 0;
      for (const { id, reason } of jobs) {
        if (!ORDINARY_WAIT.test(reason) && !told.has(reason)) onMessage?.(`Slurm job ${id} waits: ${reason}.`);
        told.add(reason);
      }
    } catch (error) {
      if (++failedPolls < MOST_FAILED_POLLS) continue;
      throw new UsageError(`${(error as Error).message}. The jobs go on; repeat the command to collect their results.`);
    }
  }
}

async function explainLoss(log: string): Promise<string> {
  const text = await readFile(log, 'utf8').catch(() => undefined);
  if (text === undefined) {
    return 'the Slurm job left no log: it was cancelled before it began, or its node cannot reach the output folder';
  }
  return `the Slurm job ended without a result; ${log} ends: ${text.trim().split('\n').at(-1)}`;
}
