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

/**
 * Gives the events that another thread reads from a text file. That thread takes a tenth of a second to start, so this
 * one's own reader gives them until it has been overtaken, or to the end if the thread never starts.
 */
class ReaderAhead implements EventReader {
  batch: EventBatch;
  cores = 1;
  private readonly ring = new BatchRing();
  private readonly worker: Worker;
  private readonly ending: Promise<Ending>;
  /** Batches taken from the ring. */
  private given = 0;
  /** How many events the own reader has given beyond those batches. */
  private lead = 0;

  constructor(
    private own: EventReader | undefined,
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

  async next(): Promise<boolean> {
    const { own } = this;
    if (own === undefined) return this.nextFromThread();
    if (this.isOvertaken()) {
      this.own = undefined;
      await own.close();
      return true;
    }
    const more = await own.next();
    this.batch = own.batch;
    this.cores = own.cores;
    this.lead += own.batch.length;
    return more;
  }

  async close(): Promise<void> {
    await this.own?.close();
    await this.worker.terminate();
  }

  /** Passes over the thread's events that have been given already. True if `batch` then holds later ones. */
  private isOvertaken(): boolean {
    const { ring } = this;
    while (Atomics.load(ring.words, WRITTEN) !== this.given) {
      const batch = ring.batchAt(this.given);
      if (batch.length === 0) break;
      if (batch.length > this.lead) {
        this.take().dropFirst(this.lead);
        return true;
      }
      this.lead -= batch.length;
      this.given = (this.given + 1) | 0;
      this.release();
    }
    return false;
  }

  private take(): EventBatch {
    const { ring, given } = this;
    this.batch = ring.batchAt(given);
    this.cores = Math.max(this.cores, ring.coresAt(given));
    this.given = (given + 1) | 0;
    return this.batch;
  }

  /** Lets the thread fill again the slots of all batches taken. */
  private release(): void {
    const { ring, given } = this;
    Atomics.store(ring.words, TAKEN, given);
    // Waking the other thread costs a system call, so it is woken for half a ring at a time.
    if (given % (SLOTS / 2) === 0) Atomics.notify(ring.words, TAKEN);
  }

  /** Waits for the next batch. False if the thread has died without giving it. */
  private async arrival(): Promise<boolean> {
    const { ring, given } = this;
    while (Atomics.load(ring.words, WRITTEN) === given) {
      if (this.worker.threadId < 0) return false;
      await Atomics.waitAsync(ring.words, WRITTEN, given).value;
    }
    return true;
  }

  private async nextFromThread(): Promise<boolean> {
    this.release();
    if ((await this.arrival()) && this.take().length > 0) return true;
    const ending = await this.ending;
    if ('failure' in ending) throw new (ending.isUsage ? UsageError : Error)(ending.failure);
    this.cores = ending.cores;
    this.ended(ending);
    return false;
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
export function readAhead(trace: OpenTrace, start: Omit<Start, 'buffer'>): OpenTrace {
  try {
    const reader = new ReaderAhead(trace.reader, start, ({ skipped, notes, movedSegments }) =>
      Object.assign(ahead, { skipped, notes, space: { movedSegments } }),
    );
    const ahead: OpenTrace = { ...trace, reader };
    return ahead;
  } catch {
    return trace;
  }
}
