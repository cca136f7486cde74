import type { Machine } from '../../../machine/machine.js';
import type { Engine } from '../../../scheduling/engine/engine.js';
import type { Executor } from '../../../scheduling/engine/executor.js';
import { queueOfLane } from '../../../scheduling/memory/ready-queues.js';
import { NO_TASK, type Task } from '../../../scheduling/memory/task-table.js';
import type { Chore, Plan } from '../../../scheduling/policy/planning/plan.js';
import { type Cost, costOf } from './cost.js';
import { PlanWork } from './plan-work.js';
import { QueueContention } from './queue-contention.js';
import { exclusiveRegions, forEachRow } from './registration.js';
import type { Accesses, RuntimeTrace } from './runtime-trace.js';
import { RuntimeWork, type Steps } from './runtime-work.js';
import type { Seats } from './seats.js';
import type { StackAndCode } from './stack-and-code.js';
import type { TaskSource } from './task-source.js';
import { Turns } from './turns.js';
import type { Watchers } from './watchers.js';

/** The worker that is also the program's thread: it creates the program's tasks before it runs any. */
const MAIN = 0;

export interface SimulationParts {
  readonly engine: Engine;
  readonly executor: Executor;
  readonly trace: RuntimeTrace;
  readonly machine: Machine;
  readonly source: TaskSource;
  readonly watchers: Watchers;
  /** The core of each worker, which `seats` keeps up to date. */
  readonly cores: readonly number[];
  readonly seats: Seats | undefined;
  readonly stackAndCode: StackAndCode | undefined;
  /** Whether tasks issue the two RaCCD instructions. */
  readonly deactivates: boolean;
  /** Of the whole machine, which `machine` may be a shrunk copy of. */
  readonly pageSize: number;
}

interface Queued {
  /** What the engine did to make the task ready, and to queue it. */
  readonly accesses: Accesses;
  readonly queue: number;
  readonly stealable: boolean;
  /** What it cost to choose its place, beyond the runtime's usual work. */
  readonly cycles: number;
}

/** The life of the virtual workers, on the same engine that real ones use. */
export class Simulation {
  readonly plans: PlanWork;
  private readonly executor: Executor;
  private readonly turns: Turns;
  private readonly work: RuntimeWork;
  private readonly contention: QueueContention;
  /** The program's tasks from `nextUnborn` on have been spawned, but not yet created in simulated time. */
  private unborn: (Task | Chore)[] = [];
  private nextUnborn = 0;
  /** How many tasks the program has spawned since the last plan. */
  private unplanned = 0;
  /** What the engine has reported during the present call into it. */
  private children: Task[] = [];
  private queuedTasks: Queued[] = [];

  constructor(private readonly parts: SimulationParts) {
    const { engine, machine, source, cores } = parts;
    const stealDelay = (engine.settings.steal.delay * 1000 * machine.config.clock) / source.factor;
    this.executor = parts.executor;
    this.work = new RuntimeWork(machine, source, engine.table, cores);
    this.contention = new QueueContention(machine, engine.policy, cores, source.factor);
    this.plans = new PlanWork(machine, engine.policy, source, parts.pageSize);
    this.turns = new Turns(machine, engine.policy, cores, parts.seats, stealDelay, (worker) => this.live(worker));
  }

  /** Runs until the host is to be woken (true), or until `deadline` on the host's own clock. */
  run(deadline: number): boolean {
    if (this.nextUnborn < this.unborn.length) this.turns.wakeForHost(MAIN);
    return this.turns.run(deadline);
  }

  wakeHost(): void {
    this.turns.pause();
  }

  now(worker: number): number {
    const { machine, cores, source } = this.parts;
    return Math.round(machine.clocks[cores[worker]] * source.factor);
  }

  spawned(task: Task, parent: Task): void {
    (parent === NO_TASK ? this.unborn : this.children).push(task);
    if (parent === NO_TASK) this.unplanned++;
  }

  /** The planner's work comes before and after the creation of the tasks that it is about. */
  planned({ before, after }: Plan): void {
    const { unborn } = this;
    unborn.splice(Math.max(this.nextUnborn, unborn.length - this.unplanned), 0, before);
    if (after.steps > 0) unborn.push(after);
    this.unplanned = 0;
  }

  queued(queue: number, stealable: boolean, cycles: number): void {
    this.queuedTasks.push({ accesses: this.parts.trace.cut(), queue, stealable, cycles });
  }

  private *live(worker: number): Steps<never> {
    const { executor, turns } = this;
    const { trace } = this.parts;
    for (;;) {
      if (worker === MAIN && this.nextUnborn < this.unborn.length) {
        turns.resume(worker);
        yield* this.createForProgram();
        continue;
      }
      if (this.plans.hasMoves(worker)) {
        turns.resume(worker);
        yield* this.plans.movePages(worker, this.parts.cores[worker]);
        continue;
      }
      trace.begin();
      let task = executor.take(worker);
      if (task === NO_TASK && turns.maySteal(worker)) task = executor.steal(worker);
      const taking = trace.end();
      if (task === NO_TASK) {
        yield turns.sleep(worker);
        continue;
      }
      turns.resume(worker);
      yield* this.perform(task, worker, taking);
    }
  }

  private *createForProgram(): Steps {
    const { engine, cores, trace } = this.parts;
    const task = this.unborn[this.nextUnborn++];
    if (2 * this.nextUnborn >= this.unborn.length) {
      this.unborn = this.unborn.slice(this.nextUnborn);
      this.nextUnborn = 0;
    }
    if (typeof task === 'object') {
      yield this.plans.charge(task.steps, cores[MAIN]);
      if (!task.apply) return;
      trace.begin();
      for (const queue of this.plans.adopt(task.apply())) this.turns.wakeAll(queue);
      yield* this.announce(MAIN, false);
      return;
    }
    yield* this.create(task, MAIN);
    trace.begin();
    if (engine.table.satisfy(task, 1)) engine.release(task);
    yield* this.announce(MAIN, false);
  }

  private create(task: Task, worker: number): Steps {
    return this.work.create(worker, task, this.parts.trace.takeCreation(task), this.executor.regions(task));
  }

  private *perform(task: Task, worker: number, taking: Accesses): Steps {
    const { executor, work } = this;
    const { engine, trace } = this.parts;
    this.contention.acquire(worker, queueOfLane(engine.table.lane(task)));
    yield* work.useQueue(worker, taking);
    yield* work.readArguments(worker, task);
    if (executor.start(task, worker)) yield* this.runKernel(task, worker);
    // A replayed task keeps its descriptor from round to round, and is not created again.
    yield* work.retire(worker, task, engine.rounds.left(task) === 0);
    trace.begin();
    executor.finish(task, worker);
    // The host hears of the end before any more time passes.
    const announcing = this.announce(worker, true);
    if (this.turns.isPaused) yield;
    yield* announcing;
  }

  private *runKernel(task: Task, worker: number): Steps {
    const { engine, source, watchers, cores, deactivates, seats, stackAndCode } = this.parts;
    const cost = this.costOrFailure(task);
    if (!cost) return;
    const core = cores[worker];
    const regions = this.executor.regions(task);
    const signature = this.executor.signature(task);
    this.parts.machine.nameKernel(core, signature.name);
    seats?.nameKernel(worker, signature.name);
    const watched = watchers.taskStarted(engine, task, regions, core);
    if (deactivates) {
      for (const region of exclusiveRegions(regions)) {
        forEachRow(region, (address, bytes) => source.register(core, address, bytes));
      }
    }
    const job = { task, id: engine.table.id(task), worker, core, regions, cost, watched };
    const running = source.runKernel?.(job);
    if (running) yield this.turns.waitFor(running);
    if (deactivates) engine.scratch.forEach(task, (address, bytes) => source.register(core, address, bytes));
    const player = source.start(job);
    const children = this.children.splice(0);
    yield this.turns.play(worker, stackAndCode?.around(player, worker, signature) ?? player);
    source.end(cores[worker], deactivates);
    if (watched) watchers.taskEnded(watched, cores[worker]);
    yield;
    for (const child of children) yield* this.create(child, worker);
  }

  private costOrFailure(task: Task): Cost | undefined {
    try {
      return costOf(this.executor, task);
    } catch (error) {
      this.parts.engine.fail(task, error);
      return undefined;
    }
  }

  /** Pays for what the engine has just done, and wakes a worker for each task that it has queued. */
  private announce(worker: number, areSuccessors: boolean): Steps {
    return this.announceEach(this.queuedTasks.splice(0), this.parts.trace.end(), worker, areSuccessors);
  }

  private *announceEach(tasks: Queued[], rest: Accesses, worker: number, areSuccessors: boolean): Steps {
    const { contention, turns, work } = this;
    const core = this.parts.cores[worker];
    // All the tasks for one queue join it under one hold of its lock.
    const locked: number[] = [];
    for (const { accesses, queue, stealable, cycles } of tasks) {
      this.parts.machine.clocks[core] += cycles;
      if (areSuccessors) yield work.wake(worker);
      if (!locked.includes(queue)) {
        locked.push(queue);
        contention.acquire(worker, queue);
        contention.stampede(core, queue, turns.idleAt(queue).size);
      }
      yield* work.useQueue(worker, accesses);
      turns.wakeFor(queue, stealable, contention.winner(core, queue, turns.idleAt(queue)));
    }
    if (rest.length > 0) yield* work.replay(worker, rest);
    // The pollers have their turns before this worker can have another.
    if (contention.hasLocks && tasks.length > 0) yield;
  }
}
