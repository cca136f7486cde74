import type { Failure } from '../scheduling/engine/failure.js';
import type { FailureLog } from './failure-log.js';

interface Submission {
  readonly kernel: string;
  readonly signal: AbortSignal | undefined;
  readonly promise: Promise<unknown>;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  readonly failures: Failure[];
  value: unknown;
}

/** The promises of submitted tasks. Notes about a task may come from several threads, and so in any order. */
export class Submissions {
  private readonly byId = new Map<number, Submission>();
  private ended: { readonly id: number; readonly mark: number }[] = [];

  constructor(private readonly log: FailureLog) {}

  get size(): number {
    return this.byId.size;
  }

  /** Call right after the spawn, before any note can be received. */
  add(id: number, kernel: string, signal: AbortSignal | undefined): Promise<unknown> {
    let settlers!: Pick<Submission, 'resolve' | 'reject'>;
    const promise = new Promise((resolve, reject) => {
      settlers = { resolve, reject };
    });
    this.byId.set(id, { kernel, signal, promise, ...settlers, failures: [], value: undefined });
    return promise;
  }

  returned(id: number, value: unknown): void {
    const submission = this.byId.get(id);
    if (submission) submission.value = value;
  }

  failed(failure: Failure): void {
    if (failure.submission !== undefined) this.byId.get(failure.submission)?.failures.push(failure);
  }

  hasEnded(id: number, mark: number): void {
    this.ended.push({ id, mark });
  }

  /**
   * Settles the promises of the tasks that have ended; true if there were any. `flush` brings in the notes sent so far.
   * If a `taskwait` is `alsoWaiting`, the program hears of a failure there, and need not be watching the promise yet.
   */
  settle(flush: () => void, alsoWaiting: boolean): boolean {
    if (this.byId.size === 0) return false;
    flush();
    const { ended } = this;
    if (ended.length === 0) return false;
    this.ended = [];
    // Whatever another thread had to say of these tasks, it sent before they ended.
    flush();
    for (const { id, mark } of ended) {
      const submission = this.byId.get(id) as Submission;
      this.byId.delete(id);
      if (mark === 0) submission.resolve(submission.value);
      else {
        if (alsoWaiting) submission.promise.catch(() => {});
        submission.failures.sort((a, b) => a.number - b.number);
        submission.reject(this.log.errorOfSubmission({ ...submission, mark }));
      }
    }
    return true;
  }

  /** Whether tasks have ended whose promises are still pending. */
  get isBehind(): boolean {
    return this.ended.length > 0;
  }

  rejectAll(reason: unknown, alsoWaiting: boolean): void {
    for (const { promise, reject } of this.byId.values()) {
      if (alsoWaiting) promise.catch(() => {});
      reject(reason);
    }
    this.byId.clear();
    this.ended = [];
  }
}
