import type { Engine } from '../scheduling/engine/engine.js';
import type { Failure } from '../scheduling/engine/failure.js';
import { latestIn, markOf, onlyFailureIn } from '../scheduling/engine/failure-marks.js';
import { TaskError } from './task-error.js';

/** When a wait began, for telling which failures had been reported by then. */
export interface Moment {
  readonly reported: number;
  readonly nextTaskId: number;
  /** How many promises of submitted tasks had been rejected. */
  readonly rejections: number;
}

/** A submitted task that has ended with a failure mark. */
export interface FailedSubmission {
  readonly kernel: string;
  readonly mark: number;
  /** Its own failure, or its descendants'. */
  readonly failures: readonly Failure[];
  readonly signal: AbortSignal | undefined;
}

/** Reported failures stay known for this long, for the submitted tasks that are skipped because of them a little later. */
const REMEMBERED = 1024;

/** What the program knows of the failures and aborts, and which error each wait and each promise gets. */
export class FailureLog {
  /** How many of the failures' numbers stand for aborts. */
  cancellations = 0;
  private readonly described = new Map<number, Failure>();
  private readonly reasons = new Map<number, unknown>();
  /** The failures that no wait rejects for, if it began after this many rejections: aborts, and those that a promise got. */
  private readonly quiet = new Map<number, number>();
  private rejections = 0;

  constructor(private readonly engine: Engine) {}

  get now(): Moment {
    const { failures, status } = this.engine;
    return { reported: failures.reported, nextTaskId: status.nextTaskId, rejections: this.rejections };
  }

  describe(failure: Failure): void {
    this.described.set(failure.number, failure);
  }

  addCancellation(reason: unknown): number {
    const number = this.engine.failures.add();
    this.cancellations++;
    this.reasons.set(number, reason);
    this.quiet.set(number, 0);
    return number;
  }

  /** Whether the failure has been reported, and so stops no task that is spawned from now on. */
  isSpent(number: number): boolean {
    const { reported, nextTaskId } = this.now;
    return number > 0 && !this.engine.failures.concerns(markOf(number), reported, nextTaskId);
  }

  /** The error of a wait whose tasks ended with these marks. It reports the failures and aborts among them. */
  errorOfWait(marks: Iterable<number>, moment: Moment, drained: boolean): Error | undefined {
    const { failures } = this.engine;
    const concerns = (mark: number): boolean =>
      failures.concerns(mark, moment.reported, moment.nextTaskId) ||
      (this.quiet.get(onlyFailureIn(mark) ?? 0) ?? 0) > moment.rejections;
    const isLoud = (number: number): boolean =>
      concerns(markOf(number)) && (this.quiet.get(number) ?? Number.POSITIVE_INFINITY) > moment.rejections;
    const met = [...marks].filter(concerns).map(onlyFailureIn);
    const loud = met.filter((number) => number === undefined || isLoud(number));
    const own = loud.flatMap((number) => this.described.get(number ?? 0) ?? []).sort((a, b) => a.number - b.number);
    let error: Error | undefined;
    if (own.length === loud.length) {
      for (const number of [...(met as number[]), ...(drained ? this.quiet.keys() : [])].sort((a, b) => a - b))
        this.report(number);
      error = own.length > 0 ? new TaskError(own, own.length) : undefined;
    } else {
      // Some task was hit by several failures, and does not say which: report all there are.
      const { count } = failures;
      const all = Array.from({ length: count - moment.reported }, (_, i) => moment.reported + 1 + i).filter(isLoud);
      const described = all.flatMap((number) => this.described.get(number) ?? []);
      failures.reportUpTo(count);
      if (described.length > 0) error = new TaskError(described, all.length);
      else if (all.length > 0) error = new Error(`${all.length} tasks failed`);
    }
    failures.renewDescriptions(
      [...this.described.values()].filter((each) => each.submission === undefined && !this.isSpent(each.number)).length,
    );
    return error;
  }

  /** What a submitted task's promise rejects with. That reports the failures that it names. */
  errorOfSubmission({ kernel, mark, failures, signal }: FailedSubmission): unknown {
    const latest = latestIn(mark);
    const numbers = [...failures.map(({ number }) => number), onlyFailureIn(mark) ?? []].flat();
    const cause = this.described.get(latest);
    this.rejections++;
    for (const number of numbers) {
      if (!this.quiet.has(number) && !this.isSpent(number)) this.quiet.set(number, this.rejections);
      this.report(number);
    }
    if (failures.length > 0) return new TaskError(failures, failures.length);
    if (this.reasons.has(latest)) return this.reasons.get(latest);
    if (cause) return new TaskError([cause], 1, kernel);
    return signal?.aborted
      ? signal.reason
      : new Error(`task "${kernel}" was skipped, because a task before it failed or was cancelled`);
  }

  /** Forgets what no wait can ask about any more. */
  forgetUpTo(reported: number): void {
    for (const known of [this.described, this.reasons, this.quiet]) {
      const last = known === this.quiet ? reported : reported - REMEMBERED;
      // They came roughly in order, and one that is left over goes the next time.
      for (const number of known.keys()) {
        if (number > last) break;
        known.delete(number);
      }
    }
  }

  private report(number: number): void {
    this.engine.failures.reportOne(number, this.engine.status.nextTaskId);
  }
}
