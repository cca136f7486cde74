import { mkdir, readFile, realpath } from 'node:fs/promises';
import { count } from '../../report/format.js';
import { UsageError } from '../../support/errors.js';
import type { Progress } from '../parallel/processes.js';
import { digestText } from './inputs.js';
import type { PointRequest } from './point.js';
import { Batch, type BatchOptions, type Refusal } from './slurm-batch.js';
import { askedClusters, queuedJobs, readLimits, type SlurmLimits } from './slurm-commands.js';
import { SweepQueue } from './slurm-queue.js';
import type { SweepStore } from './store.js';

export interface ClusterOptions extends BatchOptions {
  onProgress?: (progress: Progress) => void;
}

/** Seconds. A controller looks for jobs to forget once a minute, and accounting lags a little behind the queue. */
const PURGE_DELAY = 120;
const ACCOUNTING_DELAY = 5;

/** Runs the points as Slurm job arrays and waits. Afterwards each one that Slurm accepted has an outcome in the store. */
export async function runOnSlurm(
  requests: readonly PointRequest[],
  store: SweepStore,
  options: ClusterOptions,
): Promise<void> {
  const { signal, onMessage, onProgress } = options;
  // In a log's path, sbatch reads a backslash as "expand no pattern", and offers no way to escape it.
  if (store.folder.includes('\\')) throw new UsageError(`Slurm cannot log to ${store.folder}: it has a backslash`);
  const limits = await readLimits(askedClusters());
  await mkdir(store.path('slurm'), { recursive: true });
  // The name follows from the folder, so that a later command finds the jobs of one that was killed.
  const name = `homenode-${digestText(await realpath(store.folder)).slice(0, 12)}`;
  const queue = await SweepQueue.open(name, store.path('slurm/cluster'), onMessage);
  const missing = async (): Promise<PointRequest[]> => {
    const recorded = await store.recorded();
    const left = requests.filter(({ key }) => !recorded.has(key));
    onProgress?.({ done: requests.length - left.length, total: requests.length });
    return left;
  };
  const drain = async (): Promise<void> => {
    while (await queue.poll(signal)) await missing();
    await queue.forget();
  };

  try {
    if ((await queue.jobs()).length > 0) {
      onMessage?.('Waiting for the Slurm jobs that an earlier command left for this folder.');
      await drain();
    }
    const due = await missing();
    if (due.length === 0) return;
    await queue.follow(askedClusters());
    const batch = await Batch.write(due, store.path('slurm'), queue, limits.largestArray, options);
    const refused = await submitAll(batch, queue, limits, options, async () => (await missing()).length);
    await (batch.logs.length > 0 ? drain() : queue.forget());
    const lost = new Set(await missing());
    for (const [i, log] of batch.logs.entries()) {
      if (lost.has(due[i])) await store.saveFailure(due[i].key, { name: 'Error', message: await explainLoss(log) });
    }
    if (!refused) return;
    const rest = `. The jobs that it accepted have ended; repeat the command for the other ${count(batch.unsubmitted, 'point')}.`;
    throw new UsageError(`sbatch failed: ${refused.refusal}${batch.logs.length > 0 ? rest : ''}`);
  } catch (error) {
    // Nothing else cancels what Slurm has accepted: a later command can still collect it.
    if (signal?.aborted) await queue.cancel();
    signal?.throwIfAborted();
    throw error;
  }
}

/** Submits wave after wave. Returns the last refusal if waiting cannot help. */
async function submitAll(
  batch: Batch,
  queue: SweepQueue,
  { largestArray, minJobAge }: SlurmLimits,
  { jobs, signal }: ClusterOptions,
  countMissing: () => Promise<number>,
): Promise<Refusal | undefined> {
  let refused = await batch.submitWave(largestArray);
  let missing = await countMissing();
  let lastHope = performance.now();
  while (refused?.limit) {
    batch.sayOnce("Slurm's job limit is reached; the other points will be submitted as room comes free.");
    const busy = await queue.poll(signal);
    const before = { missing, unsubmitted: batch.unsubmitted };
    missing = await countMissing();
    if (!jobs) refused = await batch.submitWave(before.missing - missing);
    else if (!busy) refused = await batch.submitWave(largestArray);

    // A user's limit may be taken up by that user's other jobs.
    const others = async (): Promise<boolean> =>
      refused?.limit === 'user' && (await queuedJobs(queue.cluster).catch(() => [])).length > 0;
    if (busy || batch.unsubmitted < before.unsubmitted || (await others())) lastHope = performance.now();
    const patience = refused?.limit === 'user' ? ACCOUNTING_DELAY : minJobAge + PURGE_DELAY;
    if (performance.now() - lastHope > 1000 * patience) break;
  }
  return refused;
}

async function explainLoss(log: string): Promise<string> {
  const text = await readFile(log, 'utf8').catch(() => undefined);
  if (text === undefined) {
    return 'the Slurm job left no log: it was cancelled before it began, or its node cannot reach the output folder';
  }
  return `the Slurm job ended without a result; ${log} ends: ${text.trim().split('\n').at(-1)}`;
}
