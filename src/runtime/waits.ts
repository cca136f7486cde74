import type { Backend } from '../backends/backend.js';
import type { Engine } from '../scheduling/engine/engine.js';
import { highestMark } from '../scheduling/engine/failure-marks.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import { UNFINISHED } from '../scheduling/memory/task-table.js';
import type { FailureLog, Moment } from './failure-log.js';
import type { Submissions } from './submissions.js';

interface Waiter extends Moment {
  /** The numbers of the tasks awaited, rising; or undefined for every task before `before`. */
  readonly tasks: Float64Array | undefined;
  readonly before: number;
  /** How many of `tasks` are not yet known to have ended. */
  left: number;
  resolve(): void;
  reject(error: unknown): void;
}

export interface WaitHost {
  readonly inFlight: InFlight;
  sweep(): void;
  beforeWaiting(): void;
  /** A `taskwait` or some `submit` is about to settle. `drained`: it waited for all tasks, and none is left. */
  returning(drained: boolean): void;
  /** The back end cannot go on. */
  broke(error: unknown): void;
}

/**
 * The pending calls of `taskwait`. Each watches one unfinished task at a time, the youngest, and moves on when it ends.
 * The back end is kept going for as long as there are any, or any submitted tasks.
 */
export class Waits {
  /** Oldest first. */
  private readonly waiters = new Set<Waiter>();
  private pumping = false;
  private suspended = false;

  constructor(
    private readonly engine: Engine,
    private readonly backend: Backend,
    private readonly log: FailureLog,
    private readonly submissions: Submissions,
    private readonly host: WaitHost,
  ) {}

  /** The highest failure mark that no present or future `taskwait` needs. */
  get forgiven(): number {
    return highestMark(this.reportedToAll);
  }

  /** A task has been submitted. The program may spawn more before simulated time moves on. */
  expectResult(): void {
    if (this.pumping) return;
    this.pumping = true;
    queueMicrotask(() => void this.pump());
  }

  add(tasks: Float64Array | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const moment = this.log.now;
      const waiter = { tasks, before: this.host.inFlight.next, left: tasks?.length ?? 0, ...moment, resolve, reject };
      this.waiters.add(waiter);
      this.trySettle(waiter);
      if (!this.pumping) void this.pump();
    });
  }

  /** No waiter settles from now on, until `rejectAll`. */
  suspend(): void {
    this.suspended = true;
  }

  rejectAll(reason: unknown): void {
    this.submissions.rejectAll(reason, this.waiters.size > 0);
    for (const waiter of this.waiters) waiter.reject(reason);
    this.waiters.clear();
  }

  private get reportedToAll(): number {
    for (const { reported } of this.waiters) return reported;
    return this.engine.failures.reported;
  }

  /** Settles the waiters whose tasks have ended; true if there were any. */
  private settle(): boolean {
    let settled = this.settleSubmissions();
    for (const waiter of this.waiters) if (this.trySettle(waiter)) settled = true;
    return settled;
  }

  private settleSubmissions(): boolean {
    const { submissions, host } = this;
    if (this.suspended || !submissions.settle(() => this.backend.flush?.(), this.waiters.size > 0)) return false;
    // A sweep for each result would take quadratic time.
    if (submissions.size === 0) host.sweep();
    this.log.forgetUpTo(this.reportedToAll);
    host.returning(false);
    return true;
  }

  private get isPending(): boolean {
    return this.waiters.size > 0 || this.submissions.size > 0;
  }

  private trySettle(waiter: Waiter): boolean {
    if (this.suspended || this.watch(waiter)) return false;
    this.host.sweep();
    this.backend.flush?.();
    const drained = !waiter.tasks && this.host.inFlight.count === 0;
    const error = this.errorFor(waiter, drained);
    this.waiters.delete(waiter);
    this.log.forgetUpTo(this.reportedToAll);
    this.host.returning(drained);
    if (error) waiter.reject(error);
    else waiter.resolve();
    return true;
  }

  private async pump(): Promise<void> {
    this.pumping = true;
    try {
      while (this.isPending && !this.suspended) {
        // A task may have ended while `spawn` waited for room, and taken its wake-up with it.
        this.backend.flush?.();
        this.host.beforeWaiting();
        if (!this.submissions.isBehind) await this.backend.wait();
        // The part of the program that has just been resumed gets to spawn before simulated time moves on.
        if (this.settle() && this.isPending) {
          await new Promise(setImmediate);
          this.settle();
        }
      }
    } catch (error) {
      this.host.broke(error);
    }
    this.pumping = false;
  }

  /** Watches the youngest task that the waiter still needs; false if there is none. */
  private watch(waiter: Waiter): boolean {
    const { inFlight } = this.host;
    const unfinished = (number: number): boolean => {
      const entry = inFlight.entry(number);
      const { table } = this.engine;
      return entry > 0 && table.outcome(entry) === UNFINISHED && table.watch(entry) === UNFINISHED;
    };
    const { tasks } = waiter;
    if (tasks) {
      while (waiter.left > 0 && !unfinished(tasks[waiter.left - 1])) waiter.left--;
      return waiter.left > 0;
    }
    this.host.sweep();
    for (let position = inFlight.count - 1; position >= 0; position--) {
      const number = inFlight.numberAt(position);
      if (number < waiter.before && unfinished(number)) return true;
    }
    return false;
  }

  /** Call after a sweep. */
  private errorFor(waiter: Waiter, drained: boolean): Error | undefined {
    const { tasks, before, reported } = waiter;
    const { inFlight } = this.host;
    if (this.engine.failures.count === reported) return undefined;
    const marks = new Set<number>();
    if (tasks) for (const number of tasks) marks.add(-inFlight.entry(number));
    else for (let number = inFlight.oldest; number < before; number++) marks.add(-inFlight.entry(number));
    return this.log.errorOfWait(marks, waiter, drained);
  }
}
