import { readFile, rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../support/errors.js';
import { writeAtomically } from '../../support/output-files.js';
import { askedClusters, type Cluster, cancelJobs, on, type QueuedJob, queuedJobs } from './slurm-commands.js';

/** Milliseconds. Polling slows down, since a controller serves a whole cluster. */
const FIRST_POLL = 500;
const SLOWEST_POLL = 30_000;
const MOST_FAILED_POLLS = 20;
const ORDINARY_WAIT = /^(None|Resources|Priority|Dependency|JobArrayTaskLimit|BeginTime|Prolog|Cleaning)$/;

/** The jobs of one output folder, on whichever cluster has them. */
export class SweepQueue {
  private pause = FIRST_POLL;
  private readonly told = new Set<string>();

  private constructor(
    readonly name: string,
    private current: Cluster,
    private readonly file: string,
    private readonly onMessage: ((message: string) => void) | undefined,
  ) {}

  /** While there are jobs, `file` names their cluster, so that a later command finds them whatever its environment. */
  static async open(name: string, file: string, onMessage?: (message: string) => void): Promise<SweepQueue> {
    const left = await readFile(file, 'utf8').catch(() => undefined);
    return new SweepQueue(name, left?.trim() ?? askedClusters(), file, onMessage);
  }

  get cluster(): Cluster {
    return this.current;
  }

  async follow(cluster: Cluster): Promise<void> {
    this.current = cluster;
    await writeAtomically(this.file, `${cluster}\n`);
  }

  /** Once no job is left. */
  async forget(): Promise<void> {
    await rm(this.file, { force: true });
  }

  jobs(): Promise<QueuedJob[]> {
    return queuedJobs(this.current, this.name);
  }

  /** Waits a while, and tells whether any job is left. It outlasts a controller that is down for a moment. */
  async poll(signal?: AbortSignal): Promise<boolean> {
    for (let failures = 1; ; failures++) {
      await sleep(this.pause, undefined, { signal });
      this.pause = Math.min(this.pause * 1.1, SLOWEST_POLL);
      try {
        const jobs = await this.jobs();
        for (const { id, reason } of jobs) {
          if (!ORDINARY_WAIT.test(reason) && !this.told.has(reason))
            this.onMessage?.(`Slurm job ${id} waits: ${reason}.`);
          this.told.add(reason);
        }
        return jobs.length > 0;
      } catch (error) {
        if (failures < MOST_FAILED_POLLS) continue;
        throw new UsageError(
          `${(error as Error).message}. The jobs go on; repeat the command to collect their results.`,
        );
      }
    }
  }

  async cancel(): Promise<void> {
    try {
      await cancelJobs(this.current, this.name);
      this.onMessage?.('Cancelled the Slurm jobs.');
    } catch (error) {
      const command = ['scancel', ...on(this.current), `--name=${this.name}`].join(' ');
      this.onMessage?.(`${(error as Error).message}. Cancel the jobs with: ${command}`);
    }
  }
}
