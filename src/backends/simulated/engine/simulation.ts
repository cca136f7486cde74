import type { Task } from '../../../scheduling/memory/task-table.js';
import type { Plan } from '../../../scheduling/policy/planning/plan.js';
import { Backlog } from './backlog.js';
import { PlanWork } from './plan-work.js';
import { QueueContention } from './queue-contention.js';
import { RuntimeWork } from './runtime-work.js';
import { Turns } from './turns.js';
import { MAIN, type SimulationParts, VirtualWorker } from './virtual-worker.js';

/** The virtual workers, on the same engine that real ones use. */
export class Simulation {
  readonly plans: PlanWork;
  private readonly turns: Turns;
  private readonly backlog = new Backlog();

  constructor(private readonly parts: SimulationParts) {
    const { engine, machine, source, cores, trace } = parts;
    const stealDelay = (engine.settings.steal.delay * 1000 * machine.config.clock) / source.factor;
    const work = new RuntimeWork(machine, source, engine, trace.creations);
    const contention = new QueueContention(machine, engine.policy, cores, source.factor);
    const plans = new PlanWork(machine, engine.policy, source, parts.pageSize);
    const workers: VirtualWorker[] = [];
    const turns = new Turns(
      machine,
      engine.policy,
      cores,
      (parts.stackAndCode ?? source).players,
      parts.seats,
      stealDelay,
      workers,
    );
    const shared = { ...parts, work, contention, plans, turns, backlog: this.backlog };
    for (const index of cores.keys()) workers.push(new VirtualWorker(index, shared));
    this.plans = plans;
    this.turns = turns;
  }

  /** Runs until the host is to be woken (true), or until `deadline` on the host's own clock. */
  run(deadline: number): boolean {
    if (this.backlog.hasUnborn) this.turns.wakeForHost(MAIN);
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
    this.backlog.spawned(task, parent);
  }

  planned(plan: Plan): void {
    this.backlog.planned(plan);
  }

  queued(queue: number, stealable: boolean, cycles: number): void {
    this.backlog.queued.add(this.parts.trace.cut(), queue, stealable, cycles);
  }
}
