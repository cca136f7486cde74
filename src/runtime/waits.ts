import type { Backend } from '../backends/backend.js';
import type { Engine } from '../scheduling/engine/engine.js';
import type { Failure } from '../scheduling/engine/failure.js';
import { highestMark, markOf, onlyFailureIn } from '../scheduling/engine/failure-marks.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import { UNFINISHED } from '../scheduling/memory/task-table.js';
import { TaskError } from './task-error.js';

interface Waiter {
  /** The numbers of the tasks awaited, rising; or undefined for every task before `before`. */
  readonly tasks: Float64Array | undefined;
  readonly before: number;
  /** How many of `tasks` are not yet known to have ended. */
  left: number;
  /** The moment of the call, for telling which failures had been reported by then. */
  readonly reported: number;
  readonly nextTaskId: number;
  resolve(): void;
  reject(error: unknown): void;
}

export interface WaitHost {
  readonly inFlight: InFlight;
  sweep(): void;
  /** A `taskwait` is about to settle. `drained`: it waited for all tasks, and none is left. */
  returning(drained: boolean): void;
  /** The back end cannot go on. */
  broke(error: unknown): void;
}

/** The pending calls of `taskwait`. Each watches one unfinished task at a time, the youngest, and moves on when it ends. */
export class Waits {
  /** Oldest first. */
  private readonly waiters = new Set<Waiter>();
  private described: Failure[] = [];
  private pumping = false;
  private suspended = false;

  constructor(
    private readonly engine: Engine,
    private readonly backend: Backend,
    private readonly host: WaitHost,
  ) {}

  /** The highest failure mark that no present or future `taskwait` needs. */
  get forgiven(): number {
    return highestMark(this.reportedToAll);
  }

  describe(failure: Failure): void {
    this.described.push(failure);
  }

  add(tasks: Float64Array | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const { failures, status } = this.engine;
      const moment = { reported: failures.reported, nextTaskId: status.nextTaskId };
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
    for (const waiter of this.waiters) waiter.reject(reason);
    this.waiters.clear();
  }

  private get reportedToAll(): number {
    for (const { reported } of this.waiters) return reported;
    return this.engine.failures.reported;
  }

  /** Settles the waiters whose tasks have ended; true if there were any. */
  private settle(): boolean {
    let settled = false;
    for (const waiter of this.waiters) if (this.trySettle(waiter)) settled = true;
    return settled;
  }

  private trySettle(waiter: Waiter): boolean {
    if (this.suspended || this.watch(waiter)) return false;
    this.host.sweep();
    this.backend.flush?.();
    const error = this.errorFor(waiter);
    this.waiters.delete(waiter);
    if (this.described.length > 0) this.described = this.described.filter(({ number }) => number > this.reportedToAll);
    this.host.returning(!waiter.tasks && this.host.inFlight.count === 0);
    if (error) waiter.reject(error);
    else waiter.resolve();
    return true;
  }

  private async pump(): Promise<void> {
    this.pumping = true;
    try {
      while (this.waiters.size > 0 && !this.suspended) {
        await this.backend.wait();
        // The part of the program that has just been resumed gets to spawn before simulated time moves on.
        if (this.settle() && this.waiters.size > 0) {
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

  /** Also marks the failures in the error as reported. Call after a sweep. */
  private errorFor({ tasks, before, reported, nextTaskId }: Waiter): Error | undefined {
    const { failures, status } = this.engine;
    const { inFlight } = this.host;
    const { count } = failures;
    if (count === reported) return undefined;
    const concerns = (mark: number): boolean => failures.concerns(mark, reported, nextTaskId);
    const marks = new Set<number>();
    if (tasks) for (const number of tasks) marks.add(-inFlight.entry(number));
    else for (let number = inFlight.oldest; number < before; number++) marks.add(-inFlight.entry(number));
    const numbers = [...marks].filter(concerns).map(onlyFailureIn);
    if (numbers.length === 0) return undefined;

    const described = this.described
      .filter(({ number }) => concerns(markOf(number)))
      .sort((a, b) => a.number - b.number);
    const own = described.filter(({ number }) => numbers.includes(number));
    if (own.length === numbers.length) {
      for (const { number } of own) failures.reportOne(number, status.nextTaskId);
      return new TaskError(own, own.length);
    }
    // Some task was hit by several failures, and does not say which: report all there are.
    let total = 0;
    for (let number = reported + 1; number <= count; number++) if (concerns(markOf(number))) total++;
    failures.reportUpTo(count);
    return described.length > 0 ? new TaskError(described, total) : new Error(`${total} tasks failed`);
  }
}
