import { execFile, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { UsageError } from '../../support/errors.js';

export interface SlurmOptions {
  partition?: string;
  account?: string;
  /** Each point's time limit, as sbatch takes it: `30`, `2:00:00`, `1-12`. */
  time?: string;
  /** Each point's memory, as sbatch takes it: `4G`. */
  memory?: string;
}

/** What `--clusters` takes; empty for the cluster of this host. */
export type Cluster = string;

export interface SlurmLimits {
  /** The most elements that one array may have. */
  largestArray: number;
  /** Seconds for which a job that has ended still counts towards MaxJobCount. */
  minJobAge: number;
}

/** `limit` is set if fewer jobs, or the same ones later, may be accepted: it says whose limit was reached. */
export type Submission = { id: string; cluster: Cluster } | { refusal: string; limit?: 'cluster' | 'user' };

export interface QueuedJob {
  id: string;
  /** Why it waits, in Slurm's words. */
  reason: string;
}

export const shellQuote = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

export function checkSlurmOptions({ partition, account, time, memory }: SlurmOptions): void {
  if (partition === '' || account === '') throw new UsageError('the name of the partition or account is empty');
  if (time !== undefined && !/^(?:(?:\d+-)?\d+(?::\d+){0,2}|unlimited|infinite)$/i.test(time)) {
    throw new UsageError(`time: "${time}" is not a Slurm time limit; give minutes, H:MM:SS or D-HH, such as 2:00:00`);
  }
  if (memory !== undefined && !/^\d+(?:[kmgt](?:i?b)?)?$/i.test(memory)) {
    throw new UsageError(`memory: "${memory}" is not a Slurm size; give a whole number and a unit, such as 4G`);
  }
}

/** The sbatch arguments for the options. No shell reads them. */
export function resourceArguments({ partition, account, time, memory }: SlurmOptions): string[] {
  return Object.entries({ partition, account, time, mem: memory?.replace(/i?b$/i, '') })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `--${name}=${value}`);
}

/** From the text of `scontrol show config`. */
export function limitsIn(config: string): SlurmLimits {
  const setting = (name: string, otherwise: number): number =>
    Number(new RegExp(`^${name}\\s*=\\s*(\\d+)`, 'm').exec(config)?.[1] ?? otherwise);
  const size = setting('MaxArraySize', 1001);
  if (size === 0) throw new UsageError('this cluster has job arrays turned off (MaxArraySize is 0)');
  const tasks = Number(/\bmax_array_tasks=([1-9]\d*)/.exec(config)?.[1] ?? size);
  // MaxJobCount counts every element, and some versions refuse an array that would just reach it.
  const jobs = Math.max(1, setting('MaxJobCount', 10_000) - 1);
  return { largestArray: Math.min(size, tasks, jobs), minJobAge: setting('MinJobAge', 300) };
}

/** The tightest limits among the clusters that a job may go to. */
export async function readLimits(clusters: Cluster): Promise<SlurmLimits> {
  const all: SlurmLimits[] = [];
  // scontrol takes only one cluster.
  for (const cluster of clusters === 'all' ? [''] : clusters.split(',')) {
    all.push(limitsIn(await slurm('scontrol', [...on(cluster), 'show', 'config'])));
  }
  return {
    largestArray: Math.min(...all.map(({ largestArray }) => largestArray)),
    minJobAge: Math.max(...all.map(({ minJobAge }) => minJobAge)),
  };
}

/** Where sbatch will send a job. The other commands do not read the second variable. */
export function askedClusters(): Cluster {
  return process.env.SLURM_CLUSTERS || process.env.SBATCH_CLUSTERS || '';
}

export const on = (cluster: Cluster): string[] => (cluster ? [`--clusters=${cluster}`] : []);

function environmentWithout(names: RegExp): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !names.test(name)));
}

const notFound = (command: string): UsageError =>
  new UsageError(`${command} was not found; run the sweep on a Slurm login node, or without --on slurm`);

/** Runs a Slurm command and returns what it printed. */
function slurm(command: string, args: readonly string[]): Promise<string> {
  // A user's default filters and cluster would hide our jobs from us.
  const env = environmentWithout(/^S(QUEUE|CANCEL)_|^SLURM_CLUSTERS$/);
  return new Promise((resolve, reject) => {
    execFile(command, args, { env, maxBuffer: 1 << 26 }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT') reject(notFound(command));
      else reject(new UsageError(`${command} failed: ${stderr.trim() || error.message}`));
    });
  });
}

const CLUSTER_FULL = /sleeping and retrying|Resource temporarily unavailable|Unable to create job record/;

function limitIn(refusal: string): 'cluster' | 'user' | undefined {
  if (CLUSTER_FULL.test(refusal)) return 'cluster';
  // One sentence serves for all of accounting's limits. The line before it, if there is one, names the limit.
  const [named] = /\b(Assoc|QOS|Max)[A-Z]\w+/.exec(refusal) ?? [];
  return (named ? /SubmitJob/.test(named) : /job submit limit/.test(refusal)) ? 'user' : undefined;
}

/** Runs sbatch, and hands on each line that it has to say as it comes. */
export function sbatch(
  args: readonly string[],
  onLine: (line: string) => void,
  signal?: AbortSignal,
): Promise<Submission> {
  // Under the first, sbatch would wait for the array and fail with any one point. The second would empty the logs.
  const env = environmentWithout(/^SBATCH_(WAIT|ERROR)$/);
  return new Promise((resolve, reject) => {
    const child = spawn('sbatch', ['--parsable', ...args], { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const stop = (): void => void child.kill();
    signal?.addEventListener('abort', stop);
    const said: string[] = [];
    let accepted: Submission | undefined;
    const hear = (line: string): void => {
      if (line.trim() === '') return;
      said.push(line);
      onLine(line);
      // It would offer the same array for two minutes, where a smaller one may fit at once.
      if (/sleeping and retrying/.test(line)) stop();
    };
    createInterface({ input: child.stderr }).on('line', hear);
    createInterface({ input: child.stdout }).on('line', (line) => {
      // A site's wrapper may print lines of its own, and may ignore --parsable.
      const [, id, cluster = ''] = /^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$/.exec(line) ?? [];
      if (id) accepted = { id, cluster };
      else hear(line);
    });
    child.on('error', (error: NodeJS.ErrnoException) =>
      reject(error.code === 'ENOENT' ? notFound('sbatch') : new UsageError(`sbatch failed: ${error.message}`)),
    );
    child.on('close', (status) => {
      signal?.removeEventListener('abort', stop);
      const refusal = said.join('; ') || `it gave no job id, and ended with status ${status}`;
      resolve(accepted ?? { refusal, limit: limitIn(refusal) });
    });
  });
}

const mine = (cluster: Cluster, name?: string): string[] => [
  ...on(cluster),
  ...(name ? [`--name=${name}`] : []),
  `--user=${process.getuid?.()}`,
];

/** Without a name, all of this user's. */
export async function queuedJobs(cluster: Cluster, name?: string): Promise<QueuedJob[]> {
  const lines = await slurm('squeue', ['--noheader', '--all', '--format=%F %r', ...mine(cluster, name)]);
  return [...lines.matchAll(/^(\d+) (.*)$/gm)].map(([, id, reason]) => ({ id, reason }));
}

export async function cancelJobs(cluster: Cluster, name: string): Promise<void> {
  await slurm('scancel', mine(cluster, name));
}
