import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Wall seconds. */
export async function timed(action: () => unknown): Promise<number> {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

/** Each contender's median. They take turns, so that a slow spell of the machine hits them all alike. */
export async function medians(
  rounds: number,
  contenders: readonly (() => number | Promise<number>)[],
): Promise<number[]> {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) samples[index].push(await contender());
  }
  return samples.map(median);
}

/** A program's standard output. Throws with its standard error if it fails. */
export function output(command: string, args: readonly string[], env: Record<string, string> = {}): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  if (status !== 0) throw error ?? new Error(`${command} ${args.join(' ')} failed: ${stderr}`);
  return stdout;
}

export function describeHost(): string {
  return `${cpus()[0]?.model.trim()}, ${availableParallelism()} CPUs, Node ${process.versions.node}`;
}
