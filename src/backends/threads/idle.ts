import type { Executor } from '../../scheduling/engine/executor.js';
import { laneOf } from '../../scheduling/memory/ready-queues.js';
import { NO_TASK, type Task } from '../../scheduling/memory/task-table.js';
import { type Control, HOST_BLOCKED } from './control.js';
import type { Sleep } from './sleep.js';

// All in milliseconds.
/** Waking a sleeper takes about this long, so a shorter wait is cheaper to spin through. */
const SPIN = 0.05;
/** Between looks at the queue while the program spawns. Each look takes from it the cache line that it pushes to. */
const POLL = 0.003;
/** A searcher without a CPU of its own naps between looks, and goes to sleep after NAPPING without a task. */
const NAPPING = 2;

/** What one worker does when its queue is empty. */
export class Idler {
  private readonly queue: number;
  private readonly victims: readonly number[];
  /** Milliseconds. */
  private readonly stealDelay: number;
  private searcher = false;

  /** `readMail` returns false when the worker must stop. */
  constructor(
    private readonly executor: Executor,
    private readonly worker: number,
    private readonly sleep: Sleep,
    private readonly control: Control,
    private readonly readMail: () => boolean,
  ) {
    const { policy } = executor.engine;
    this.queue = policy.queueOfWorker[worker];
    this.victims = policy.victims[this.queue];
    this.stealDelay = policy.settings.steal.delay / 1000;
  }

  /** Spins, steals and sleeps until there is a task. NO_TASK means stop. */
  nextTask(): Task {
    const { sleep, queue, control } = this;
    const stealFrom = performance.now() + this.stealDelay;
    for (this.searcher = false; ; this.searcher = true) {
      const task = this.search(stealFrom);
      if (task !== NO_TASK) {
        if (this.searcher) {
          sleep.stopSearching(queue);
          this.announceWhatIsLeft();
        }
        return task;
      }
      sleep.lieDown(queue, this.searcher);
      this.announceWhatIsLeft();
      // A wider window might hold work for this worker.
      if (control.hostState === HOST_BLOCKED) control.ringHost();
      control.countResting(1);
      for (let called = false; !called; ) {
        const ticket = sleep.ticket(queue);
        if (!this.readMail()) return NO_TASK;
        called = sleep.sleep(queue, ticket);
      }
      control.countResting(-1);
    }
  }

  /** Looks for a task for a short while, or until the steal delay is over if there is something to steal. */
  private search(stealFrom: number): Task {
    const { executor, worker, control } = this;
    const start = performance.now();
    let pause = !this.searcher;
    for (let now = start; !control.stopping; pause = true) {
      const crowded = control.isCrowded;
      const awaitsDelay = now < stealFrom && this.couldSteal();
      if (pause && !crowded && now < start + SPIN) {
        control.spinWhileHostBusy(POLL);
      } else if (pause) {
        if (!awaitsDelay && now >= start + (crowded ? NAPPING : SPIN)) break;
        this.searcher ||= this.sleep.tryToSearch(this.queue);
        if (!this.searcher) break;
        control.nap();
      }
      if (pause) now = performance.now();
      const task = executor.take(worker) || (now >= stealFrom ? executor.steal(worker) : NO_TASK);
      if (task !== NO_TASK) return task;
    }
    return NO_TASK;
  }

  private couldSteal(): boolean {
    return this.victims.some((victim) => !this.executor.engine.queues.looksEmpty(laneOf(victim, false)));
  }

  /** Whoever queued these tasks may have counted on this worker, and woken nobody. */
  private announceWhatIsLeft(): void {
    const { sleep, queue, victims } = this;
    const { queues } = this.executor.engine;
    if (!queues.isEmpty(laneOf(queue, false))) sleep.announce(queue, true);
    else if (!queues.isEmpty(laneOf(queue, true))) sleep.announce(queue, false);
    for (let i = 0; i < victims.length; i++)
      if (!queues.isEmpty(laneOf(victims[i], false))) sleep.announce(victims[i], true);
  }
}
