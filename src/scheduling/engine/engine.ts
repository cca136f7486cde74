import type { AnyKernel } from '../../tasks/kernel.js';
import { Parcels } from '../arguments/parcels.js';
import { ArgumentReader } from '../arguments/reader.js';
import { Extras } from '../memory/extras.js';
import { GateTable } from '../memory/gate-table.js';
import { Heap } from '../memory/heap.js';
import { KernelTable, type Signature } from '../memory/kernel-table.js';
import { laneOf, queueOfLane, ReadyQueues } from '../memory/ready-queues.js';
import { RoundTable } from '../memory/round-table.js';
import { ScratchTable } from '../memory/scratch-table.js';
import { Status } from '../memory/status.js';
import {
  FAMILY_EDGE,
  GATE,
  HAS_GATES,
  HAS_SCRATCH,
  NO_TASK,
  REPEATS,
  SUBMITTED,
  type Task,
  TaskTable,
  UNFINISHED,
} from '../memory/task-table.js';
import { type PolicySettings, SchedulingPolicy } from '../policy/scheduling-policy.js';
import type { Driver, HostLink } from './driver.js';
import { Exclusion } from './exclusion.js';
import { packThrown } from './failure.js';
import { combined, FailureMarks, markOf } from './failure-marks.js';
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
  readonly extras: Extras;
  readonly gates: GateTable;
  readonly rounds: RoundTable;
  readonly scratch: ScratchTable;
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
  /** During `finishAndKeep`: the queue whose first ready task stays with this thread, and that task. */
  private keeping = -1;
  private kept: Task = NO_TASK;

  constructor(
    readonly settings: EngineSettings,
    readonly driver: Driver,
    readonly host: HostLink,
  ) {
    this.heap = new Heap(settings.heap);
    this.policy = new SchedulingPolicy(settings);
    this.table = driver.structures?.table(this.heap) ?? new TaskTable(this.heap);
    this.extras = new Extras(this.heap, this.table);
    this.gates = new GateTable(this.heap, this.table);
    this.rounds = new RoundTable(this.heap, this.table);
    this.scratch = new ScratchTable(this.heap, this.table);
    this.status = new Status(this.heap, settings.workerNodes.length);
    this.failures = new FailureMarks(this.heap, this.table);
    this.kernels = new KernelTable(this.heap);
    const { queues } = this.policy;
    this.queues =
      driver.structures?.queues(this.heap, this.table, queues) ?? new ReadyQueues(this.heap, this.table, queues);
    this.exclusion = new Exclusion(this.heap, this.table);
    this.parcels = new Parcels(this.heap.words, this.table, driver);
    this.reader = new ArgumentReader(this.heap, host, this.parcels);
    this.journal = new JournalWriter((journal) => host.send({ journal }));
  }

  signatureOf(kernel: AnyKernel): Signature {
    return this.kernels.known(kernel) ?? this.kernels.register(kernel);
  }

  /** The task waits for no other now. */
  release(task: Task): void {
    const { table } = this;
    if (table.flags(task) & GATE) this.ending.push(task);
    else if (table.locks(task) === 0 || this.exclusion.acquire(task)) this.enqueue(task);
  }

  /** Takes every ready task off its queue, lets `change` give them other lanes, and queues them again in their order. */
  requeueAll(change: (ready: ReadonlySet<Task>) => void): void {
    const ready = new Set<Task>();
    let lanes = Array.from({ length: 2 * this.policy.queues }, (_, lane) => lane);
    while (lanes.length > 0) {
      lanes = lanes.filter((lane) => {
        const task = this.queues.pop(lane);
        return task !== NO_TASK && ready.add(task);
      });
    }
    change(ready);
    for (const task of ready) this.enqueue(task);
  }

  /** Ends the gates that have been released, and whatever is due to end with them. */
  endWhatIsDue(): void {
    const { ending } = this;
    while (ending.length > 0) this.end(ending.pop() as Task);
  }

  /** True if the task's signal has been aborted; it then counts as cancelled. */
  cancel(task: Task): boolean {
    const number = this.extras.cancellation(task);
    if (number !== 0) this.failures.inherit(task, markOf(number));
    return number !== 0;
  }

  /** Marks the task as failed. It must still be finished. */
  fail(task: Task, error: unknown): void {
    const { table, failures } = this;
    const number = failures.add();
    const root = table.root(task);
    const submission = table.flags(root) & SUBMITTED ? table.id(root) : undefined;
    // A submitted task's promise always gets the first failure of its family.
    if ((submission !== undefined && table.failure(root) === 0) || failures.takeDescription()) {
      const kernel = this.kernels.get(table.kernel(task)).name;
      this.host.send({ failure: { number, task: table.id(task), kernel, thrown: packThrown(error), submission } });
    }
    failures.inherit(task, markOf(number));
  }

  /** The task's kernel has returned, or will not run: releases its children if it has any, and else its successors. */
  finish(task: Task): void {
    const { table } = this;
    if (table.flags(task) & HAS_GATES) this.finishBehindGates(task);
    else if (table.branch(task) !== NO_TASK) this.releaseChildren(task);
    else if (this.workDone(task)) this.end(task);
    this.endWhatIsDue();
  }

  /**
   * The immediate-successor policy of OmpSs-2: gives the first task that this one makes ready for the worker's own queue,
   * without queuing it, or NO_TASK.
   */
  finishAndKeep(task: Task, queue: number): Task {
    // The queue knows which priority is highest.
    this.keeping = this.status.hasPriorities ? -1 : queue;
    this.kept = NO_TASK;
    this.finish(task);
    this.keeping = -1;
    return this.kept;
  }

  private enqueue(task: Task): void {
    const lane = this.table.lane(task);
    const queue = queueOfLane(lane);
    // Children go before the program's tasks.
    if (queue === this.keeping && (this.table.rank(task) > 0 || !this.queues.looksRanked(lane))) {
      this.keeping = -1;
      this.kept = task;
      return;
    }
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

  /** Its successors count on it for what it was allowed not to wait for, so it ends only after its gates. */
  private finishBehindGates(task: Task): void {
    const { table, gates } = this;
    const all = gates.of(task);
    // One more keeps the task from ending before this is through.
    table.setFamily(task, (table.branch(task) === NO_TASK ? 0 : table.family(task)) + all.length + 1);
    this.releaseChildren(task);
    for (const gate of all) {
      const outcome = table.addSuccessor(gate, gates.familyCell(gate), task + FAMILY_EDGE);
      if (outcome !== UNFINISHED) this.memberEnded(task, outcome);
    }
    this.memberEnded(task, 0);
  }

  private memberEnded(parent: Task, failure: number): void {
    if (failure !== 0) this.failures.inherit(parent, failure);
    if (this.table.childEnded(parent) && this.workDone(parent)) this.ending.push(parent);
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
    let failure = table.failure(task);
    const parent = table.parent(task);
    const flags = table.flags(task);
    if (entry < 0 && failure === 0) this.reader.combineCopies(task, this.kernels.get(table.kernel(task)));
    if (flags & HAS_SCRATCH) this.scratch.free(task);
    if (flags & REPEATS) {
      if (this.endRound(task, failure)) return;
      failure = combined(this.rounds.pastFailure(task), failure);
    }
    const id = table.id(task);
    const closed = table.close(task, failure);
    for (let cell = table.firstCell(closed); cell !== 0; ) {
      // The cell lies in the successor, which may be gone as soon as it is satisfied.
      const successor = table.successorIn(cell);
      cell = table.nextCell(cell);
      this.signal(successor, failure);
    }
    if (parent !== NO_TASK) this.memberEnded(parent, failure);
    if (flags & SUBMITTED) this.host.send({ ended: id, mark: failure });
    if (table.wasWatched(closed) || flags & SUBMITTED) this.driver.wakeHost();
  }

  private signal(successor: number, failure: number): void {
    const { table } = this;
    if (successor < 0) {
      if (table.satisfyCombining(-successor)) this.ending.push(successor);
    } else if (successor & FAMILY_EDGE) {
      this.memberEnded(successor - FAMILY_EDGE, failure);
    } else {
      if (failure !== 0) this.failures.inherit(successor, failure);
      if (table.satisfy(successor, 1)) this.release(successor);
    }
  }

  /**
   * True if the task has another round. It is renewed before any successor hears of it, and nothing can count towards its
   * next round sooner: whatever it then waits for conflicts with it, and so has waited for this round.
   */
  private endRound(task: Task, failure: number): boolean {
    const { rounds } = this;
    const isLast = rounds.left(task) === 0;
    const [first, end] = [rounds.firstSuccessor(task), rounds.endOfSuccessors(task, isLast)];
    if (!isLast && failure !== 0 && !rounds.failsForGood(task)) {
      rounds.setPastFailure(task, combined(rounds.pastFailure(task), failure));
      this.table.setFailure(task, 0);
    }
    const isReady = !isLast && rounds.renew(task);
    for (let at = first; at < end; at++) this.signal(rounds.successorAt(at), failure);
    if (isReady) this.release(task);
    return !isLast;
  }
}
