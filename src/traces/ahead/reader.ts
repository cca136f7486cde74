import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { UsageError } from '../../support/errors.js';
import { threadOptions, threadsThatFit } from '../../support/thread-options.js';
import type { EventBatch, EventReader } from '../events/batch.js';
import type { OpenTrace, TraceOptions } from '../open.js';
import type { Skipped } from '../text/reader.js';
import { BatchRing, SLOTS, TAKEN, WRITTEN } from './ring.js';

/** For a shorter file, starting the thread costs more than it saves. */
const LONG_FILE_BYTES = 128 * 2 ** 20;
/** So small a heap is collected often, which frees the chunks that have been read. */
const YOUNG_MIB = 1;

export interface Start {
  readonly path: string;
  readonly options: TraceOptions;
  /** As for `TextReader.limitCores`. */
  readonly limit: number;
  readonly wayOut: string;
  readonly buffer: SharedArrayBuffer;
}

export type Ending =
  | { skipped: Skipped; notes: readonly string[]; movedSegments: number; cores: number }
  | { failure: string; isUsage: boolean };

/** Gives the events that another thread reads from a text file. */
class ReaderAhead implements EventReader {
  batch: EventBatch;
  cores = 1;
  private readonly ring = new BatchRing();
  private readonly worker: Worker;
  private readonly ending: Promise<Ending>;
  private given = 0;

  constructor(
    start: Omit<Start, 'buffer'>,
    private readonly ended: (ending: Extract<Ending, { cores: number }>) => void,
  ) {
    this.batch = this.ring.batchAt(0);
    const workerData: Start = { ...start, buffer: this.ring.buffer };
    const { execArgv, resourceLimits } = threadOptions();
    this.worker = new Worker(new URL('./thread.js', import.meta.url), {
      workerData,
      execArgv,
      resourceLimits: { ...resourceLimits, maxYoungGenerationSizeMb: YOUNG_MIB },
    });
    this.ending = once(this.worker, 'message').then(
      ([ending]) => ending,
      (error) => ({ failure: error.message, isUsage: false }),
    );
    this.worker.on('exit', () => Atomics.notify(this.ring.words, WRITTEN));
  }

  /** Waits for the next batch. False if the thread has died without giving it. */
  async arrival(): Promise<boolean> {
    const { ring, given } = this;
    while (Atomics.load(ring.words, WRITTEN) === given) {
      if (this.worker.threadId < 0) return false;
      await Atomics.waitAsync(ring.words, WRITTEN, given).value;
    }
    return true;
  }

  async next(): Promise<boolean> {
    const { ring, given } = this;
    Atomics.store(ring.words, TAKEN, given);
    // Waking the other thread costs a system call, so it is woken for half a ring at a time.
    if (given % (SLOTS / 2) === 0) Atomics.notify(ring.words, TAKEN);
    if (await this.arrival()) {
      this.batch = ring.batchAt(given);
      this.cores = Math.max(this.cores, ring.coresAt(given));
      this.given = (given + 1) | 0;
      if (this.batch.length > 0) return true;
    }
    const ending = await this.ending;
    if ('failure' in ending) throw new (ending.isUsage ? UsageError : Error)(ending.failure);
    this.cores = ending.cores;
    this.ended(ending);
    return false;
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}

/** Whether another thread can read this file, and would save time. */
export async function paysToReadAhead(path: string): Promise<boolean> {
  // On some systems, all who open such a name share one position in the file.
  if (/^\/dev\/(fd|std)/.test(path) || availableParallelism() < 2 || threadsThatFit() < 2) return false;
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() === true && found.size >= LONG_FILE_BYTES;
}

/** The same text trace, which nobody has begun to read, from another thread; or itself, if no thread can start. */
export async function readAhead(trace: OpenTrace, start: Omit<Start, 'buffer'>): Promise<OpenTrace> {
  let reader: ReaderAhead;
  try {
    reader = new ReaderAhead(start, ({ skipped, notes, movedSegments }) =>
      Object.assign(ahead, { skipped, notes, space: { movedSegments } }),
    );
  } catch {
    return trace;
  }
  const ahead = { ...trace, reader };
  if (!(await reader.arrival())) return trace;
  await trace.reader.close();
  return ahead;
}
