import type { Machine } from '../../../machine/machine.js';
import type { Engine } from '../../../scheduling/engine/engine.js';
import type { Executor } from '../../../scheduling/engine/executor.js';
import { queueOfLane } from '../../../scheduling/memory/ready-queues.js';
import { NO_TASK, type Task } from '../../../scheduling/memory/task-table.js';
import type { Chore } from '../../../scheduling/policy/planning/plan.js';
import type { WatchedTask } from '../../../traces/events/program.js';
import type { Backlog } from './backlog.js';
import { type Cost, costOf } from './cost.js';
import { IntList } from './int-list.js';
import type { PlanWork, Steps } from './plan-work.js';
import type { QueueContention } from './queue-contention.js';
import { QueuedTasks } from './queued-tasks.js';
import { exclusiveRegions, forEachRow } from './registration.js';
import type { Accesses, RuntimeTrace } from './runtime-trace.js';
import type { RuntimeWork } from './runtime-work.js';
import type { Seats } from './seats.js';
import type { StackAndCode } from './stack-and-code.js';
import type { Job, TaskSource } from './task-source.js';
import type { Life, Turns } from './turns.js';
import type { Watchers } from './watchers.js';

/** The worker that is also the program's thread: it creates the program's tasks before it runs any. */
export const MAIN = 0;

export interface SimulationParts {
  readonly engine: Engine;
  readonly executor: Executor;
  readonly trace: RuntimeTrace;
  readonly machine: Machine;
  readonly source: TaskSource;
  readonly watchers: Watchers;
  /** The core of each worker, which `seats` keeps up to date. */
  readonly cores: Int32Array;
  readonly seats: Seats | undefined;
  readonly stackAndCode: StackAndCode | undefined;
  /** Whether tasks issue the two RaCCD instructions. */
  readonly deactivates: boolean;
  /** Of the whole machine, which `machine` may be a shrunk copy of. */
  readonly pageSize: number;
}

interface Shared extends SimulationParts {
  readonly work: RuntimeWork;
  readonly contention: QueueContention;
  readonly plans: PlanWork;
  readonly turns: Turns;
  readonly backlog: Backlog;
}

/** A part of a worker's life. It names the next one, and returns true if the other workers must first catch up. */
type Stage = (this: VirtualWorker) => boolean;

/**
 * The life of one simulated worker, in steps that end whenever its core's clock has moved. Each stage is a method:
 *
 *     look → readArguments → start → play → endKernel → (createChild → link)… → finish → announce…
 *     look → link → release → announce…      for each of the program's tasks, on MAIN
 *     announce → enqueue → wake              for each task that was made ready
 *
 * Nested generators would say the same, but making and resuming them takes longer than the rest of a task's life.
 */
export class VirtualWorker implements Life {
  private stage: Stage = this.look;
  /** The runtime's accesses from `made` up to `due` come before the next stage. */
  private readonly accesses: Accesses = new IntList();
  private made = 0;
  private due = 0;
  /** The task that is being run, or being created for the program. */
  private task: Task = NO_TASK;
  private job: Job | undefined;
  private watched: WatchedTask | undefined;
  /** The task's children, and how many of them have been created. */
  private children: readonly Task[] = [];
  private created = 0;
  /** Of the task or child that is being created. */
  private readonly edges = new IntList();
  private afterLinking: Stage = this.release;
  /** The tasks to announce, how many there are and have been, and the queues that those have joined. */
  private queued = new QueuedTasks();
  private toAnnounce = 0;
  private announced = 0;
  private areSuccessors = false;
  private readonly locked = new IntList();
  private chore: Chore | undefined;
  private move: Steps | undefined;

  constructor(
    private readonly index: number,
    private readonly shared: Shared,
  ) {}

  next(): void {
    while (this.made === this.due) if (this.stage()) return;
    this.made = this.shared.work.replay(this.core, this.accesses, this.made, this.due);
  }

  private get core(): number {
    return this.shared.cores[this.index];
  }

  private goOn(stage: Stage): false {
    this.stage = stage;
    return false;
  }

  private yieldBefore(stage: Stage): true {
    this.stage = stage;
    return true;
  }

  private makeAccesses(from = 0, end = this.accesses.size): void {
    this.made = from;
    this.due = end;
  }

  private look(): boolean {
    const { index } = this;
    const { executor, engine, trace, turns, backlog, plans, contention, work } = this.shared;
    if (index === MAIN && backlog.hasUnborn) return this.createForProgram();
    if (plans.hasMoves(index)) {
      turns.resume(index);
      this.move = plans.movePages(index, this.core);
      return this.goOn(this.movePages);
    }
    trace.begin(this.accesses);
    let task = executor.take(index);
    if (task === NO_TASK && turns.maySteal(index)) task = executor.steal(index);
    trace.end();
    if (task === NO_TASK) {
      turns.sleep(index);
      return true;
    }
    this.task = task;
    turns.resume(index);
    contention.acquire(index, queueOfLane(engine.table.lane(task)));
    work.useQueue(this.core);
    this.makeAccesses();
    return this.yieldBefore(this.readArguments);
  }

  private movePages(): boolean {
    return !(this.move as Steps).next().done || this.goOn(this.look);
  }

  private createForProgram(): boolean {
    const { turns, backlog, plans } = this.shared;
    turns.resume(MAIN);
    const next = backlog.takeUnborn();
    if (typeof next === 'number') {
      this.task = next;
      return this.create(next, this.release);
    }
    plans.charge(next.steps, this.core);
    this.chore = next;
    return this.yieldBefore(this.applyPlan);
  }

  private applyPlan(): boolean {
    const { trace, plans, turns } = this.shared;
    const chore = this.chore as Chore;
    this.chore = undefined;
    if (!chore.apply) return this.goOn(this.look);
    trace.begin(this.accesses);
    for (const queue of plans.adopt(chore.apply())) turns.wakeAll(queue);
    this.endCall(false);
    return this.goOn(this.announce);
  }

  private create(task: Task, afterLinking: Stage): boolean {
    this.shared.work.create(this.index, this.core, task, this.accesses, this.edges);
    this.afterLinking = afterLinking;
    return this.yieldBefore(this.link);
  }

  private link(): boolean {
    this.shared.work.link(this.edges, this.accesses);
    this.makeAccesses();
    return this.goOn(this.afterLinking);
  }

  private release(): boolean {
    const { engine, trace } = this.shared;
    trace.begin(this.accesses);
    if (engine.table.satisfy(this.task, 1)) engine.release(this.task);
    this.endCall(false);
    return this.goOn(this.announce);
  }

  private readArguments(): boolean {
    this.shared.work.readArguments(this.task, this.accesses);
    this.makeAccesses();
    return this.goOn(this.start);
  }

  private start(): boolean {
    const { task, index: worker, core } = this;
    const { executor, engine, machine, source, watchers, turns, deactivates, seats } = this.shared;
    const cost = executor.start(task, worker) ? this.costOrFailure() : undefined;
    if (!cost) return this.retire();
    const regions = executor.regions(task);
    const { name } = executor.signature(task);
    machine.nameKernel(core, name);
    seats?.nameKernel(worker, name);
    const watched = watchers.taskStarted(engine, task, regions, core);
    if (deactivates) for (const region of exclusiveRegions(regions)) forEachRow(region, this.register);
    this.watched = watched;
    this.job = { task, id: engine.table.id(task), worker, core, regions, cost, watched };
    const running = source.runKernel?.(this.job);
    if (!running) return this.goOn(this.play);
    turns.waitFor(running);
    return this.yieldBefore(this.play);
  }

  private readonly register = (address: number, bytes: number): void =>
    this.shared.source.register(this.core, address, bytes);

  private costOrFailure(): Cost | undefined {
    try {
      return costOf(this.shared.executor, this.task);
    } catch (error) {
      this.shared.engine.fail(this.task, error);
      return undefined;
    }
  }

  private play(): boolean {
    const { task, index } = this;
    const { executor, engine, source, turns, backlog, deactivates, stackAndCode } = this.shared;
    if (deactivates) engine.scratch.forEach(task, this.register);
    source.start(this.job as Job);
    // What outlives a few collections of young objects stays as garbage until a full one.
    this.job = undefined;
    this.children = backlog.takeChildren();
    this.created = 0;
    stackAndCode?.begin(index, executor.signature(task));
    turns.play(index);
    return this.yieldBefore(this.endKernel);
  }

  private endKernel(): boolean {
    const { source, watchers, deactivates } = this.shared;
    source.end(this.core, deactivates);
    if (this.watched) watchers.taskEnded(this.watched, this.core);
    return this.yieldBefore(this.createChild);
  }

  private createChild(): boolean {
    if (this.created === this.children.length) return this.retire();
    return this.create(this.children[this.created++], this.createChild);
  }

  private retire(): boolean {
    this.shared.work.retire(this.task, this.accesses);
    this.makeAccesses();
    return this.goOn(this.finish);
  }

  private finish(): boolean {
    const { executor, trace, turns } = this.shared;
    trace.begin(this.accesses);
    executor.finish(this.task, this.index);
    this.endCall(true);
    // The host hears of the end before any more time passes.
    return turns.isPaused ? this.yieldBefore(this.announce) : this.goOn(this.announce);
  }

  /** Takes on what the engine has just done. */
  private endCall(areSuccessors: boolean): void {
    const { trace, backlog, contention } = this.shared;
    trace.end();
    this.toAnnounce = backlog.queued.count;
    if (this.toAnnounce > 0) this.queued = backlog.takeQueued(this.queued);
    this.announced = 0;
    this.areSuccessors = areSuccessors;
    if (contention.hasLocks) this.locked.clear();
    this.makeAccesses(0, 0);
  }

  /** Pays for the next task that the engine has queued, or else for the rest of its accesses. */
  private announce(): boolean {
    const { queued, core } = this;
    const { work, contention } = this.shared;
    if (this.announced === this.toAnnounce) {
      this.makeAccesses(this.made);
      return this.goOn(contention.hasLocks && this.toAnnounce > 0 ? this.giveWay : this.look);
    }
    work.place(core, queued.cycles(this.announced));
    if (!this.areSuccessors) return this.goOn(this.enqueue);
    work.wake(core);
    return this.yieldBefore(this.enqueue);
  }

  private enqueue(): boolean {
    const { core, locked } = this;
    const { work, contention, turns } = this.shared;
    const queue = this.queued.queue(this.announced);
    // All the tasks for one queue join it under one hold of its lock.
    if (contention.hasLocks && !locked.includes(queue)) {
      locked.push(queue);
      contention.acquire(this.index, queue);
      contention.stampede(core, queue, turns.idleAt(queue).size);
    }
    work.useQueue(core);
    this.makeAccesses(this.made, this.queued.accessesEnd(this.announced));
    return this.yieldBefore(this.wake);
  }

  private wake(): boolean {
    const { contention, turns } = this.shared;
    const queue = this.queued.queue(this.announced);
    const stealable = this.queued.isStealable(this.announced++);
    turns.wakeFor(queue, stealable, contention.winner(this.core, queue, turns.idleAt(queue)));
    return this.goOn(this.announce);
  }

  /** The pollers have their turns before this worker can have another. */
  private giveWay(): boolean {
    return this.yieldBefore(this.look);
  }
}
