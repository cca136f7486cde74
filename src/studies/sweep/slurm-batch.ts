import { mkdtemp, writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serialize } from 'node:v8';
import { count } from '../../report/format.js';
import { nodeFlags } from '../parallel/processes.js';
import type { PointRequest } from './point.js';
import { on, resourceArguments, type SlurmOptions, type Submission, sbatch, shellQuote } from './slurm-commands.js';
import type { SweepQueue } from './slurm-queue.js';

export interface BatchOptions extends SlurmOptions {
  /** Points at a time; by default as many as the cluster grants. */
  jobs?: number;
  /** For each point. */
  cpus: number;
  signal?: AbortSignal;
  onMessage?: (message: string) => void;
}

export type Refusal = Extract<Submission, { refusal: string }>;

const TASK = fileURLToPath(new URL(`./slurm-task${extname(import.meta.url)}`, import.meta.url));
const SCRIPT = 'job.sh';

/** The batch script. Its one argument is the number of the array's first request. */
function batchScript(folder: string): string {
  const command = [process.execPath, ...nodeFlags(), TASK].map(shellQuote).join(' ');
  // NODE_OPTIONS can change which modules a program imports, and SBATCH_EXPORT=NONE would leave it behind.
  return `#!/bin/sh
export NODE_OPTIONS=${shellQuote(process.env.NODE_OPTIONS ?? '')}
exec ${command} ${shellQuote(folder)}/"$(($1 + SLURM_ARRAY_TASK_ID))".request
`;
}

/** The points that one command submits, as job arrays, in as many waves as the cluster's limits need. */
export class Batch {
  /** The log of each request that has been accepted. They are submitted in order. */
  readonly logs: string[] = [];
  private readonly said = new Set<string>();

  private constructor(
    readonly requests: readonly PointRequest[],
    private readonly folder: string,
    private readonly queue: SweepQueue,
    private readonly largestArray: number,
    private readonly options: BatchOptions,
  ) {}

  static async write(
    requests: readonly PointRequest[],
    parent: string,
    queue: SweepQueue,
    largestArray: number,
    options: BatchOptions,
  ): Promise<Batch> {
    const folder = await mkdtemp(join(parent, 'batch-'));
    await writeFile(join(folder, SCRIPT), batchScript(folder));
    for (const [i, request] of requests.entries()) await writeFile(join(folder, `${i}.request`), serialize(request));
    return new Batch(requests, folder, queue, largestArray, options);
  }

  get unsubmitted(): number {
    return this.requests.length - this.logs.length;
  }

  /**
   * Submits as much as Slurm takes now, and returns why it takes no more. No command shows how much room the limits
   * leave, so arrays start at `guess` points, and double until one is refused; from then on they halve.
   */
  async submitWave(guess: number): Promise<Refusal | undefined> {
    const { jobs, signal } = this.options;
    let refused: Refusal | undefined;
    let previous: string | undefined;
    for (let size = Math.max(1, guess); this.unsubmitted > 0; ) {
      size = Math.min(size, this.largestArray, this.unsubmitted);
      signal?.throwIfAborted();
      const answer = await this.submit(size, previous);
      if ('refusal' in answer) refused = answer;
      else previous = answer.id;
      // Arrays that take turns must not get small, or fewer than `jobs` points would run at once.
      if (refused && (!refused.limit || size === 1 || (jobs && previous))) break;
      size = refused ? Math.floor(size / 2) : 2 * size;
    }
    return this.unsubmitted > 0 ? refused : undefined;
  }

  private async submit(size: number, previous: string | undefined): Promise<Submission> {
    const { folder, queue, options, logs } = this;
    const args = [
      `--job-name=${queue.name}`,
      `--array=0-${size - 1}${options.jobs ? `%${options.jobs}` : ''}`,
      '--ntasks=1',
      `--cpus-per-task=${options.cpus}`,
      `--output=${folder.replaceAll('%', '%%')}/%A_%a.log`,
      // Slurm limits each array by itself, so under a limit the arrays take turns.
      ...(options.jobs && previous ? [`--dependency=afterany:${previous}`] : []),
      // Of several clusters, the one that took the first array gets the others too.
      ...(logs.length > 0 ? on(queue.cluster) : []),
      ...resourceArguments(options),
      join(folder, SCRIPT),
      String(logs.length),
    ];
    const answer = await sbatch(args, (line) => this.sayOnce(line), options.signal);
    if ('refusal' in answer) return answer;
    for (let i = 0; i < size; i++) logs.push(join(folder, `${answer.id}_${i}.log`));
    if (answer.cluster) await queue.follow(answer.cluster);
    const place = answer.cluster && ` on cluster ${answer.cluster}`;
    options.onMessage?.(`Submitted Slurm job ${answer.id}${place} with ${count(size, 'point')}.`);
    return answer;
  }

  sayOnce(message: string): void {
    if (!this.said.has(message)) this.options.onMessage?.(message);
    this.said.add(message);
  }
}
