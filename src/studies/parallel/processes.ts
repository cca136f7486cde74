import { fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../../support/errors.js';
import { userConditions } from '../../support/resolution/settings.js';
import { type Failure, failureToError } from './failure.js';

/** How far a piece of work has come. `total` may grow, as it does while a program still spawns tasks. */
export interface Progress {
  done: number;
  total?: number;
}

/** An exported function `(input, onProgress) => output`. Input and output cross by structured clone. */
export interface Job {
  /** The module's URL, usually its own `import.meta.url`. */
  module: string;
  name: string;
}

export type Outcome<Output> = { ok: true; value: Output } | { ok: false; failure: Failure };

export interface ProcessOptions<Output> {
  /** Processes at a time; by default one per host core. */
  jobs?: number;
  /** Aborting ends the processes and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** In inputs: a running one adds the fraction that it has reported. */
  onProgress?: (progress: Progress) => void;
  onOutcome?: (outcome: Outcome<Output>, index: number) => void | Promise<void>;
}

export type ChildMessage = { progress: Progress } | { outcome: Outcome<unknown> };

const FROM_SOURCE = import.meta.url.endsWith('.ts');
const CHILD = fileURLToPath(new URL(FROM_SOURCE ? './child.ts' : './child.js', import.meta.url));

/** Flags that concern the work. Others, such as `--eval` or `--inspect`, concern this process alone. */
const INHERITED_FLAG = /^--(max[-_]old[-_]space[-_]size=|stack[-_]size=|enable-source-maps|cpu-prof$|no-warnings)/;

/** The flags for a Node process that loads this package. */
export function nodeFlags(): string[] {
  const flags = [
    ...process.execArgv.filter((flag) => INHERITED_FLAG.test(flag)),
    ...userConditions().map((name) => `--conditions=${name}`),
  ];
  return FROM_SOURCE ? [...flags, '--import', import.meta.resolve('tsx')] : flags;
}

/**
 * Calls the job in a fresh process, so that nothing it does (exit, crash, module state) touches the caller.
 * What it prints goes to stderr, which keeps stdout for results. Rejects only when aborted.
 */
export function runInProcess<Output>(
  job: Job,
  input: unknown,
  { signal, onProgress }: Pick<ProcessOptions<Output>, 'signal' | 'onProgress'> = {},
): Promise<Outcome<Output>> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = structuredClone({ job, input });
    const child = fork(CHILD, [String(process.pid)], {
      execArgv: nodeFlags(),
      serialization: 'advanced',
      stdio: ['inherit', 2, 2, 'ipc'],
    });
    const kill = (): void => void child.kill('SIGKILL');
    let outcome: Outcome<Output> | undefined;
    signal?.addEventListener('abort', kill);
    child.on('message', (message: ChildMessage) => {
      if (message?.constructor !== Object) return;
      if ('outcome' in message) outcome = message.outcome as Outcome<Output>;
      else if ('progress' in message) onProgress?.(message.progress);
    });
    child.on('error', (error) => {
      outcome ??= { ok: false, failure: { name: 'Error', message: `cannot run a process: ${error.message}` } };
    });
    child.on('close', (status, killedBy) => {
      signal?.removeEventListener('abort', kill);
      if (signal?.aborted) reject(signal.reason);
      else resolve(outcome ?? { ok: false, failure: earlyEnd(status, killedBy) });
    });
    child.send(request);
  });
}

function earlyEnd(status: number | null, killedBy: NodeJS.Signals | null): Failure {
  const hint = killedBy === 'SIGKILL' || killedBy === 'SIGABRT' ? '; it may have run out of memory' : '';
  const message = killedBy
    ? `the run was ended by ${killedBy}${hint}`
    : `the program exited with status ${status} before it returned`;
  return { name: 'Error', message };
}

/** Calls the job once per input, a process each. One input's failure is its outcome; the others go on. */
export async function runInProcesses<Output>(
  job: Job,
  inputs: readonly unknown[],
  { jobs = availableParallelism(), signal, onProgress, onOutcome }: ProcessOptions<Output> = {},
): Promise<Outcome<Output>[]> {
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError(`jobs: ${jobs} is not a whole number of 1 or more`);
  signal?.throwIfAborted();
  const outcomes: Outcome<Output>[] = [];
  const running = new Map<number, number>();
  const stops = new Set<AbortController>();
  let stopped: { reason: unknown } | undefined;
  let next = 0;
  let finished = 0;

  const stop = (reason: unknown): void => {
    stopped ??= { reason };
    for (const controller of stops) controller.abort();
  };
  const tell = (): void =>
    onProgress?.({ done: [...running.values()].reduce((a, b) => a + b, finished), total: inputs.length });

  async function lane(): Promise<void> {
    const controller = new AbortController();
    stops.add(controller);
    while (next < inputs.length && !stopped) {
      const index = next++;
      outcomes[index] = await runInProcess<Output>(job, inputs[index], {
        signal: controller.signal,
        onProgress({ done, total }) {
          running.set(index, total ? Math.min(done / total, 0.99) : 0);
          tell();
        },
      });
      running.delete(index);
      finished++;
      await onOutcome?.(outcomes[index], index);
      tell();
    }
  }

  const abort = (): void => stop(signal?.reason);
  signal?.addEventListener('abort', abort);
  tell();
  await Promise.all(Array.from({ length: Math.min(jobs, inputs.length) }, () => lane().catch(stop)));
  signal?.removeEventListener('abort', abort);
  if (stopped) throw stopped.reason;
  return outcomes;
}

/** The value, or the failure thrown as the error it was. */
export function unwrap<Output>(outcome: Outcome<Output>): Output {
  if (outcome.ok) return outcome.value;
  throw failureToError(outcome.failure);
}
