import type { AnyKernel } from '../../tasks/kernel.js';
import type { TaskRegion } from '../arguments/reader.js';
import type { Signature } from '../memory/kernel-table.js';
import { laneOf, queueOfLane } from '../memory/ready-queues.js';
import { COUNTERS } from '../memory/status.js';
import { NO_TASK, REPEATS, SUBMITTED, type Task } from '../memory/task-table.js';
import { RunningTask } from './children.js';
import type { Engine } from './engine.js';
import { ENDED, FAILED, SKIPPED, STARTED, STOLEN } from './journal.js';
import { RepeatedArguments } from './repeated-arguments.js';
import { refusePromise, resultOf } from './results.js';

/**
 * What a worker does, real or simulated:
 *
 *     task = take(worker), or steal(worker) once it has been idle for the steal delay
 *     if (start(task, worker)) run(task, worker, kernel)
 *     finish(task, worker)
 *
 * `run` keeps no state, so one executor can serve many simulated cores and finish their tasks in any order.
 */
export class Executor {
  private readonly running: RunningTask;
  readonly repeated: RepeatedArguments;
  /** By worker: whether the task that it has started is being skipped. */
  private readonly skipping: Uint8Array;

  constructor(readonly engine: Engine) {
    this.running = new RunningTask(engine);
    this.repeated = new RepeatedArguments(engine);
    this.skipping = new Uint8Array(engine.settings.workerNodes.length);
  }

  /** The next task of the worker's own queue, or NO_TASK. */
  take(worker: number): Task {
    return this.engine.queues.take(this.engine.policy.queueOfWorker[worker]);
  }

  /** A task from the first of the worker's victims that has one, or NO_TASK. */
  steal(worker: number): Task {
    const { policy, queues, status } = this.engine;
    for (const victim of policy.victims[policy.queueOfWorker[worker]]) {
      const task = queues.pop(laneOf(victim, false));
      if (task === NO_TASK) continue;
      status.count(worker, COUNTERS.steals, 1);
      return task;
    }
    return NO_TASK;
  }

  /** False if the task is cancelled, or depends on one that failed or was cancelled: it must not run, but must still be finished. */
  start(task: Task, worker: number): boolean {
    const { table, status, policy } = this.engine;
    const isCancelled = this.engine.cancel(task);
    const skip = table.failure(task) !== 0;
    this.skipping[worker] = skip ? 1 : 0;
    if (skip) {
      status.count(worker, isCancelled ? COUNTERS.cancelled : COUNTERS.skipped, 1);
      if (table.flags(task) & REPEATS) this.engine.rounds.failForGood(task);
    } else if (status.tracing) {
      const queue = queueOfLane(table.lane(task));
      this.trace(queue === policy.queueOfWorker[worker] ? STARTED : STOLEN + queue, task, worker);
    }
    return !skip;
  }

  signature(task: Task): Signature {
    return this.engine.kernels.get(this.engine.table.kernel(task));
  }

  /** The task's regions in declared order, lists flattened. */
  regions(task: Task): TaskRegion[] {
    return this.engine.reader.regions(task, this.signature(task));
  }

  /** The bytes in each region of each of these tasks. */
  regionBytes(tasks: readonly Task[]): Float64Array {
    const { reader } = this.engine;
    let count = 0;
    for (const task of tasks) count += reader.countRegions(task, this.signature(task));
    const bytes = new Float64Array(count);
    count = 0;
    for (const task of tasks) {
      for (const { rows, cols, elementSize } of this.regions(task)) bytes[count++] = rows * cols * elementSize;
    }
    return bytes;
  }

  /** The object that the kernel's `cost` takes. */
  costArguments(task: Task): Record<string, unknown> {
    return this.engine.reader.lengths(task, this.signature(task));
  }

  /** Calls the kernel. If it throws, the task has failed; its children wait for `finish` either way. */
  run(task: Task, worker: number, kernel: AnyKernel): void {
    const { engine, running } = this;
    const signature = this.signature(task);
    const flags = engine.table.flags(task);
    running.enter(task, worker);
    try {
      if (signature.reduces) engine.reader.clearCopies(task, signature);
      const isKept = flags & REPEATS && !engine.driver.marksViews;
      const result = kernel.run(
        isKept ? this.repeated.views(task, signature) : engine.reader.views(task, signature),
        running,
      );
      if (result !== undefined) refusePromise(result);
      if (flags & SUBMITTED) this.deliver(task, result);
    } catch (error) {
      engine.fail(task, error);
    }
    running.leave();
  }

  /** Sends what a submitted task's kernel has returned to the program. Throws if that cannot be done. */
  deliver(task: Task, result: unknown): void {
    const { host, table, heap } = this.engine;
    if (result !== undefined) host.send({ returned: table.id(task), value: resultOf(result, heap) });
  }

  /** Releases the task's children or successors. Its handle means nothing afterwards. */
  finish(task: Task, worker: number): void {
    this.noteEnd(task, worker);
    this.engine.finish(task);
  }

  private noteEnd(task: Task, worker: number): void {
    const { engine } = this;
    engine.status.count(worker, COUNTERS.finished, 1);
    if (engine.status.tracing) {
      this.trace(this.skipping[worker] ? SKIPPED : engine.table.failure(task) === 0 ? ENDED : FAILED, task, worker);
    }
  }

  /** As `finish`, but gives the worker a task that this one has made ready, if there is one for it. */
  finishAndKeep(task: Task, worker: number): Task {
    this.noteEnd(task, worker);
    return this.engine.finishAndKeep(task, this.engine.policy.queueOfWorker[worker]);
  }

  private trace(what: number, task: Task, worker: number): void {
    const { journal, table, driver } = this.engine;
    journal.write(what, table.id(task), table.kernel(task), worker, driver.now(worker));
  }
}
