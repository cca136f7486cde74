import { execFile } from 'node:child_process';
import { UsageError } from '../../support/errors.js';

export interface SlurmOptions {
  partition?: string;
  account?: string;
  /** Each point's time limit, as sbatch takes it: `30`, `2:00:00`, `1-12`. */
  time?: string;
  /** Each point's memory, as sbatch takes it: `4G`. */
  memory?: string;
}

/** An array's elements are numbered from 0, and element i runs request `first + i`. */
export interface JobArray {
  first: number;
  size: number;
}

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

export function splitIntoArrays(count: number, largest: number): JobArray[] {
  return Array.from({ length: Math.ceil(count / largest) }, (_, i) => ({
    first: i * largest,
    size: Math.min(largest, count - i * largest),
  }));
}

/** The most elements that one array may have, from the text of `scontrol show config`. */
export function largestArray(config: string): number {
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? 1001);
  if (size === 0) throw new UsageError('this cluster has job arrays turned off (MaxArraySize is 0)');
  return Math.min(size, Number(/\bmax_array_tasks=([1-9]\d*)/.exec(config)?.[1] ?? size));
}

/** Runs a Slurm command and returns what it printed. */
export function slurm(command: string, args: readonly string[]): Promise<string> {
  // A user's default filters for squeue and scancel would hide our jobs from us.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^S(QUEUE|CANCEL)_/.test(name)));
  return new Promise((resolve, reject) => {
    execFile(command, args, { env, maxBuffer: 1 << 26 }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT') {
        reject(new UsageError(`${command} was not found; run the sweep on a Slurm login node, or without --on slurm`));
      } else reject(new UsageError(`${command} failed: ${stderr.trim() || error.message}`));
    });
  });
}

const mine = (name: string): string[] => [`--name=${name}`, `--user=${process.getuid?.()}`];

export async function queuedJobs(name: string): Promise<QueuedJob[]> {
  const lines = await slurm('squeue', ['--noheader', '--all', '--format=%F %r', ...mine(name)]);
  return [...lines.matchAll(/^(\d+) (.*)$/gm)].map(([, id, reason]) => ({ id, reason }));
}

export async function cancelJobs(name: string): Promise<void> {
  await slurm('scancel', mine(name));
}
