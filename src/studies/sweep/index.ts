import { count } from '../../report/format.js';
import type { RunResult } from '../../report/types.js';
import { UsageError } from '../../support/errors.js';
import { checkChoice, checkOptions, checkWhole } from '../../support/options.js';
import { writeAtomically } from '../../support/output-files.js';
import { type Outcome, type Progress, runInProcesses } from '../parallel/processes.js';
import { type Grid, readGrid, type SweepDefinition } from './definition.js';
import { type Point, planPoints } from './plan.js';
import { POINT_JOB, type PointRequest } from './point.js';
import { type Row, resultsCsv, type SweepReport, sweepReport } from './results.js';
import { runOnSlurm } from './slurm.js';
import { checkSlurmOptions, type SlurmOptions } from './slurm-commands.js';
import { RESULTS_CSV, RESULTS_JSON, SweepStore } from './store.js';

export interface SweepOptions extends SlurmOptions {
  /** The output folder. Points that have a valid result in it do not run again. */
  readonly out: string;
  /** Default: `local`. */
  readonly on?: 'local' | 'slurm';
  /** Points at a time. By default one per host core (one in all on threads), or as many as Slurm grants. */
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  /** Counts the points that have to run. */
  readonly onProgress?: (progress: Progress) => void;
  /** Hears of what is reused, submitted and waited for, a sentence at a time. */
  readonly onMessage?: (message: string) => void;
}

const PLACES = ['local', 'slurm'];
const SLURM_OPTIONS = ['partition', 'account', 'time', 'memory'] as const;

function checkSweepOptions(options: SweepOptions): void {
  checkOptions('sweep', options, ['out', 'on', 'jobs', 'signal', 'onProgress', 'onMessage', ...SLURM_OPTIONS]);
  const { out, on = 'local', jobs } = options;
  if (typeof out !== 'string' || out === '') throw new UsageError('a sweep needs an output folder; give --out DIR');
  checkChoice('place to run', on, PLACES);
  if (jobs !== undefined) checkWhole('jobs', jobs, 1);
  const idle = on === 'local' && SLURM_OPTIONS.find((name) => options[name] !== undefined);
  if (idle) throw new UsageError(`--${idle} only applies to Slurm; add --on slurm, or leave it out`);
  checkSlurmOptions(options);
}

function checkThreads({ fixed, keys }: Grid, { on, jobs = 1 }: SweepOptions): void {
  if (fixed.backend !== 'threads') return;
  if (on !== 'slurm' && jobs > 1)
    throw new UsageError('runs on threads are timed, so they take turns; leave out --jobs');
  if (on === 'slurm' && fixed.workers === undefined && !keys.includes('workers')) {
    throw new UsageError('on Slurm, a sweep on threads must give "workers", so that each job asks for as many CPUs');
  }
}

async function writeResults(
  grid: Grid,
  points: readonly Point[],
  store: SweepStore,
  outcomes: ReadonlyMap<string, Outcome<RunResult> | undefined>,
): Promise<SweepReport> {
  const rows = points.map(({ values, request: { key }, notes }): Row => {
    const outcome = outcomes.get(key);
    if (!outcome) return { values, status: 'missing' };
    if (!outcome.ok) return { values, status: 'failed', error: outcome.failure.message };
    const run = { ...outcome.value, notes: [...(outcome.value.notes ?? []), ...notes] };
    const status = run.failed ? 'failed' : run.findings?.length ? 'findings' : 'ok';
    return {
      values,
      status,
      report: store.reportName(key),
      ...(run.failed ? { error: `${count(run.failed, 'task')} failed` } : { run }),
    };
  });
  const report = sweepReport(grid, rows);
  await writeAtomically(store.path(RESULTS_CSV), resultsCsv(grid.keys, rows));
  await writeAtomically(store.path(RESULTS_JSON), `${JSON.stringify(report)}\n`);
  return report;
}

/**
 * Runs every point of a grid, given as a sweep file's path or its content, and writes the results to a folder.
 * Nothing runs unless every point is valid. A point that fails is recorded, and tried again by the next call.
 */
export async function sweep(source: string | SweepDefinition, options: SweepOptions): Promise<SweepReport> {
  checkSweepOptions(options);
  const { signal, onProgress, onMessage } = options;
  const grid = await readGrid(source);
  for (const note of grid.notes) onMessage?.(note);
  checkThreads(grid, options);
  const store = new SweepStore(options.out);
  const points = await planPoints(grid, store.folder, signal);
  await store.prepare();

  const requests = new Map(points.map(({ request }) => [request.key, request]));
  const outcomes = new Map<string, Outcome<RunResult> | undefined>();
  const missing: PointRequest[] = [];
  const recorded = await store.recorded();
  for (const [key, request] of requests) {
    const outcome = recorded.has(key) ? await store.outcome(key) : undefined;
    if (outcome?.ok && !outcome.value.failed) outcomes.set(key, outcome);
    else {
      if (recorded.has(key)) await store.forget(key);
      missing.push(request);
    }
  }
  const reused = points.filter(({ request }) => outcomes.has(request.key)).length;
  if (reused > 0) onMessage?.(`${reused} of ${count(points.length, 'point')} already done; ${missing.length} to run.`);
  // From here on the folder never shows the results of another program or grid, however this process ends.
  let report = await writeResults(grid, points, store, outcomes);
  if (missing.length === 0) return report;

  const threads = grid.fixed.backend === 'threads';
  try {
    if (options.on === 'slurm') {
      const cpus = threads ? Math.max(...missing.map((request) => request.options.workers ?? 1)) : 1;
      await runOnSlurm(missing, store, { ...options, cpus });
    } else {
      await runInProcesses(POINT_JOB, missing, {
        jobs: threads ? 1 : options.jobs,
        signal,
        onProgress,
        onOutcome: (outcome, i) => (outcome.ok ? undefined : store.saveFailure(missing[i].key, outcome.failure)),
      });
    }
  } finally {
    const ended = await store.recorded();
    for (const { key } of missing) if (ended.has(key)) outcomes.set(key, await store.outcome(key));
    report = await writeResults(grid, points, store, outcomes);
  }
  return report;
}
