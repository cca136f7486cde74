import type { AnyKernel } from '../../tasks/kernel.js';
import { Parcels } from '../arguments/parcels.js';
import { ArgumentReader } from '../arguments/reader.js';
import { Heap } from '../memory/heap.js';
import { KernelTable, type Signature } from '../memory/kernel-table.js';
import { laneOf, queueOfLane, ReadyQueues } from '../memory/ready-queues.js';
import { Status } from '../memory/status.js';
import { NO_TASK, type Task, TaskTable } from '../memory/task-table.js';
import { type PolicySettings, SchedulingPolicy } from '../policy/scheduling-policy.js';
import type { Driver, HostLink } from './driver.js';
import { Exclusion } from './exclusion.js';
import { packThrown } from './failure.js';
import { FailureMarks, markOf } from './failure-marks.js';
import { JournalWriter } from './journal.js';

/** Plain data, from which every thread builds its own handle on the same engine. */
export interface EngineSettings extends PolicySettings {
  readonly heap: SharedArrayBuffer;
  readonly hasValues: boolean;
  /** Whether spawns are written to the journal, and whether their edges are too. */
  readonly records: boolean;
  readonly graph: boolean;
}

/** A task's life from "ready" to "ended", on shared memory. Both back ends run on it, one instance in each thread. */
export class Engine {
  readonly heap: Heap;
  readonly policy: SchedulingPolicy;
  readonly table: TaskTable;
  readonly status: Status;
  readonly failures: FailureMarks;
  readonly kernels: KernelTable;
  readonly queues: ReadyQueues;
  readonly parcels: Parcels;
  readonly reader: ArgumentReader;
  readonly journal: JournalWriter;
  private readonly exclusion: Exclusion;
  /** Tasks that are due to end. A stack of our own, because chains of reductions and of parents can be long. */
  private readonly ending: Task[] = [];

  constructor(
    readonly settings: EngineSettings,
    readonly driver: Driver,
    readonly host: HostLink,
  ) {
    this.heap = new Heap(settings.heap);
    this.policy = new SchedulingPolicy(settings);
    this.table = new TaskTable(this.heap);
    this.status = new Status(this.heap, settings.workerNodes.length);
    this.failures = new FailureMarks(this.heap, this.table);
    this.kernels = new KernelTable(this.heap);
    this.queues = new ReadyQueues(this.heap, this.table, this.policy.queues);
    this.exclusion = new Exclusion(this.heap, this.table);
    this.parcels = new Parcels(this.table, driver);
    this.reader = new ArgumentReader(this.heap, host, this.parcels);
    this.journal = new JournalWriter((journal) => host.send({ journal }));
  }

  signatureOf(kernel: AnyKernel): Signature {
    return this.kernels.known(kernel) ?? this.kernels.register(kernel);
  }

  /** The task waits for no other now. */
  release(task: Task): void {
    if (this.table.locks(task) === 0 || this.exclusion.acquire(task)) this.enqueue(task);
  }

  /** Marks the task as failed. It must still be finished. */
  fail(task: Task, error: unknown): void {
    const { table, failures } = this;
    const number = failures.add();
    if (failures.isDescribed(number)) {
      const kernel = this.kernels.get(table.kernel(task)).name;
      this.host.send({ failure: { number, task: table.id(task), kernel, thrown: packThrown(error) } });
    }
    failures.inherit(task, markOf(number));
  }

  /** The task's kernel has returned, or will not run: releases its children if it has any, and else its successors. */
  finish(task: Task): void {
    const { table, ending } = this;
    if (table.branch(task) !== NO_TASK) {
      this.releaseChildren(task);
      return;
    }
    if (this.workDone(task)) this.end(task);
    while (ending.length > 0) this.end(ending.pop() as Task);
  }

  private enqueue(task: Task): void {
    const lane = this.table.lane(task);
    const queue = queueOfLane(lane);
    this.queues.push(task, lane);
    this.driver.queued(task, queue, lane === laneOf(queue, false));
  }

  private releaseChildren(parent: Task): void {
    const { table } = this;
    const failure = table.failure(parent);
    for (let child = table.branch(parent); child !== NO_TASK; ) {
      const next = table.link(child);
      if (failure !== 0) this.failures.inherit(child, failure);
      if (table.satisfy(child, 1)) this.release(child);
      child = next;
    }
  }

  /** The kernel and all children have run. True if the task can end; if not, an earlier reduction will end it. */
  private workDone(task: Task): boolean {
    const { table } = this;
    // Locks go before the wait to combine: the earlier reduction may need them.
    if (table.locks(task) !== 0) {
      for (let waiter = this.exclusion.release(task); waiter !== NO_TASK; ) {
        const next = table.link(waiter);
        this.enqueue(waiter);
        waiter = next;
      }
    }
    if (!table.reduces(task)) return true;
    if (table.satisfyCombining(task)) this.ending.push(-task);
    return false;
  }

  /** A negated task has copies to combine first. */
  private end(entry: number): void {
    const { table } = this;
    const task = Math.abs(entry);
    const failure = table.failure(task);
    const parent = table.parent(task);
    if (entry < 0 && failure === 0) this.reader.combineCopies(task, this.kernels.get(table.kernel(task)));
    const closed = table.close(task, failure);
    for (let cell = table.firstCell(closed); cell !== 0; ) {
      // The cell lies in the successor, which may be gone as soon as it is satisfied.
      const successor = table.successorIn(cell);
      cell = table.nextCell(cell);
      if (successor < 0) {
        if (table.satisfyCombining(-successor)) this.ending.push(successor);
      } else {
        if (failure !== 0) this.failures.inherit(successor, failure);
        if (table.satisfy(successor, 1)) this.release(successor);
      }
    }
    if (parent !== NO_TASK) {
      if (failure !== 0) this.failures.inherit(parent, failure);
      if (table.childEnded(parent) && this.workDone(parent)) this.ending.push(parent);
    }
    if (table.wasWatched(closed)) this.driver.wakeHost();
  }
}
