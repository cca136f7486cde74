import type { Executor } from '../../scheduling/executor.js';
import { laneOf } from '../../scheduling/ready-queues.js';
import { NO_TASK, type Task } from '../../scheduling/task-table.js';
import { type Control, HOST_BUSY } from './control.js';
import type { Sleep } from './sleep.js';

/** Milliseconds. Waking a sleeper takes about this long, so a shorter wait is cheaper to spin through. */
const SPIN = 0.05;
/** Milliseconds between looks, while a long steal delay runs out. */
const NAP = 0.5;

/** What one worker does when its queue is empty. */
export class Idler {
  private readonly queue: number;
  private readonly victims: readonly number[];
  /** Milliseconds. */
  private readonly stealDelay: number;
  private readonly pillow = new Int32Array(new SharedArrayBuffer(4));

  /** `readMail` returns false when the worker must stop. `spareCpus` is how many CPUs the workers leave over. */
  constructor(
    private readonly executor: Executor,
    private readonly worker: number,
    private readonly sleep: Sleep,
    private readonly control: Control,
    private readonly spareCpus: number,
    private readonly readMail: () => boolean,
  ) {
    const { policy } = executor.engine;
    this.queue = policy.queueOfWorker[worker];
    this.victims = policy.victims[this.queue];
    this.stealDelay = policy.settings.steal.delay / 1000;
  }

  /** Spins, steals and sleeps until there is a task. NO_TASK means stop. */
  nextTask(): Task {
    const { sleep, queue } = this;
    const stealFrom = performance.now() + this.stealDelay;
    for (let searcher = sleep.tryToSearch(queue); ; searcher = true) {
      const task = this.search(searcher, stealFrom);
      if (task !== NO_TASK) {
        if (searcher) sleep.stopSearching(queue);
        if (searcher) this.announceWhatIsLeft();
        return task;
      }
      sleep.lieDown(queue, searcher);
      this.announceWhatIsLeft();
      for (let called = false; !called; ) {
        const ticket = sleep.ticket(queue);
        if (!this.readMail()) return NO_TASK;
        called = sleep.sleep(queue, ticket);
      }
    }
  }

  private search(searcher: boolean, stealFrom: number): Task {
    const { executor, worker, control } = this;
    // Beside the searcher, a worker spins only on a CPU that nobody else wants.
    const spins = searcher || this.spareCpus >= (control.hostState === HOST_BUSY ? 1 : 0);
    let now = performance.now();
    for (const until = now + (spins ? SPIN : 0); !control.stopping; now = performance.now()) {
      const task = executor.take(worker) || (now >= stealFrom ? executor.steal(worker) : NO_TASK);
      if (task !== NO_TASK) return task;
      if (now < until) continue;
      if (!searcher || now >= stealFrom || !this.couldSteal()) break;
      Atomics.wait(this.pillow, 0, 0, Math.min(NAP, stealFrom - now));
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
