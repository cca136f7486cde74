import { SIMULATION_OPTIONS } from '../backends/simulated/options.js';
import type { RunResult } from '../report/types.js';
import { createRuntime } from '../runtime/create.js';
import { checkRuntimeOptions, type RuntimeOptions } from '../runtime/options.js';
import { UsageError } from '../support/errors.js';
import { show } from '../support/options.js';
import { rateOf } from '../workloads/common/rate.js';
import type { Progress } from './parallel/processes.js';
import { type Params, watchParams } from './parameters.js';
import { type PlainResult, plainResult } from './plain-result.js';
import { loadProgram, type Program } from './program.js';

export interface RunOptions extends RuntimeOptions {
  /** The program's second argument. */
  readonly params?: Readonly<Params>;
  /** Counts tasks: those finished, of those spawned so far. */
  readonly onProgress?: (progress: Progress) => void;
}

/** Milliseconds. */
const PROGRESS_INTERVAL = 100;

/** `createRuntime`'s part of the options. An option that only the simulator has chooses it. */
export function runtimeOptionsOf({ params = {}, onProgress: _, ...options }: RunOptions): RuntimeOptions {
  if (typeof params !== 'object' || params === null || Array.isArray(params)) {
    throw new UsageError(`params must be an object of names and values; got ${show(params)}`);
  }
  const simulated = [...SIMULATION_OPTIONS, 'check', 'seed'] as const;
  const backend = options.backend ?? (simulated.some((name) => (options[name] ?? false) !== false) ? 'sim' : 'threads');
  checkRuntimeOptions({ ...options, backend });
  return { ...options, backend };
}

/** Runs a built-in workload, a program's file or a function once, in this process, and gives its report. */
export async function run(program: string | Program, options: RunOptions = {}): Promise<RunResult> {
  const { set, machine: source, prefetch } = runtimeOptionsOf(options);
  if (!set && !source && prefetch !== true) return runOnce(program, options);
  // A run on threads never loads the machine's code.
  const [{ readIfPiped, scalingNotes }, { runWithFeedback }, { runWithPrefetches }] = await Promise.all([
    import('./machine-notes.js'),
    import('./feedback.js'),
    import('./prefetch.js'),
  ]);
  const { machine, assumptions } = await readIfPiped(source);
  const once = (each: RunOptions): Promise<RunResult> => runOnce(program, each);
  const placed = async (each: RunOptions): Promise<RunResult> => (await runWithFeedback(each, once)) ?? once(each);
  const whole = { ...options, machine };
  const report = await (prefetch === true ? runWithPrefetches(whole, placed) : placed(whole));
  const scaled = set && report.config.machine ? await scalingNotes(machine, report.config.machine) : [];
  return { ...report, notes: [...assumptions, ...scaled, ...(report.notes ?? [])] };
}

async function runOnce(program: string | Program, options: RunOptions): Promise<RunResult> {
  const loaded = await loadProgram(program);
  const { params, notes } = loaded.resolve(options.params ?? {});
  const { watched, unread } = watchParams(params);

  const rt = await createRuntime(runtimeOptionsOf(options));
  const tell = (): void => {
    const { finished, spawned } = rt.progress();
    options.onProgress?.({ done: finished, total: spawned });
  };
  const timer = options.onProgress && setInterval(tell, PROGRESS_INTERVAL).unref();
  let closed = false;
  rt.once('close', () => {
    closed = true;
  });
  let result: PlainResult;
  try {
    const returned = await loaded.call(rt, watched);
    const { finished, spawned } = rt.progress();
    if (finished < spawned && returned !== undefined) {
      notes.push('The program returned before its tasks had ended, so its result may be stale; await rt.taskwait().');
    }
    if (!closed) await rt.taskwait();
    result = plainResult(returned);
  } finally {
    clearInterval(timer);
    await rt.close();
  }

  const report = rt.report() as Omit<RunResult, 'result'>;
  if (!loaded.declaresParams)
    notes.push(...[...unread].map((name) => `The program never read the parameter "${name}".`));
  if (result.changes.length > 0) notes.push(`JSON cannot hold the result as it is: ${result.changes.join('; ')}.`);
  const { schema, backend, ...rest } = report;
  const rate = rateOf(rt);
  const shownParams = plainResult(params).value as Params;
  return {
    schema,
    backend,
    program: loaded.name,
    params: shownParams,
    ...rest,
    ...(rate && report.host && { host: { ...report.host, rate } }),
    result: result.value,
    notes: [...(report.notes ?? []), ...notes],
  };
}

export interface RunRequest {
  program: string;
  options: RunOptions;
}

/** `run` as a job for another process. */
export function runRequest(
  { program, options }: RunRequest,
  onProgress: (progress: Progress) => void,
): Promise<RunResult> {
  return run(program, { ...options, onProgress });
}
