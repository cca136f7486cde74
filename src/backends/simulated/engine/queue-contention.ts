import type { Machine } from '../../../machine/machine.js';
import type { SchedulingPolicy } from '../../../scheduling/policy/scheduling-policy.js';

/**
 * How workers compete for a ready queue: which idle one wins a new task, and what a spin lock costs them.
 *
 * With `runtime.lock=spin`, idle workers poll their queue. All that see a new task take the lock in turn, though most
 * then find the queue empty, and each turn moves the lock's line to another core. The turns cost time, but their
 * messages are not counted.
 */
export class QueueContention {
  readonly hasLocks: boolean;
  private readonly clocks: Float64Array;
  private readonly prefersNear: boolean;
  /** For each queue: the cycles of one turn, and when the last turn so far ends. Empty without locks. */
  private readonly turnCycles: readonly number[];
  private readonly freeAt: Float64Array;
  /** For each queue, when the next of the pollers' turns begins. */
  private readonly nextTurn: Float64Array;
  /** By worker: the turn that it has won as a poller. */
  private readonly wonTurns: Float64Array;

  constructor(
    private readonly machine: Machine,
    policy: SchedulingPolicy,
    private readonly cores: Int32Array,
    factor: number,
  ) {
    const { winner, lock } = machine.config.runtime;
    const coresOf = (queue: number): number[] =>
      [...cores].filter((_, worker) => policy.queueOfWorker[worker] === queue);
    this.clocks = machine.clocks;
    this.hasLocks = lock === 'spin';
    this.prefersNear = winner === 'nearest';
    this.turnCycles = this.hasLocks ? policy.queueNodes.map((_, queue) => this.meanTurn(coresOf(queue)) / factor) : [];
    this.freeAt = new Float64Array(policy.queues);
    this.nextTurn = new Float64Array(policy.queues);
    this.wonTurns = new Float64Array(cores.length).fill(-1);
  }

  /** Waits for the lock of a queue. */
  acquire(worker: number, queue: number): void {
    if (!this.hasLocks) return;
    const { clocks, freeAt, wonTurns } = this;
    const core = this.cores[worker];
    if (wonTurns[worker] >= clocks[core]) {
      clocks[core] = wonTurns[worker];
    } else {
      clocks[core] = Math.max(clocks[core], freeAt[queue]);
      freeAt[queue] = clocks[core] + this.turnCycles[queue];
    }
    wonTurns[worker] = -1;
  }

  /** The pollers have seen that the queue is no longer empty. */
  stampede(core: number, queue: number, pollers: number): void {
    if (!this.hasLocks) return;
    this.nextTurn[queue] = Math.max(this.freeAt[queue], this.clocks[core]);
    this.freeAt[queue] = this.nextTurn[queue] + pollers * this.turnCycles[queue];
  }

  /** The idle worker that gets the task that `core` has just queued, and with it the next turn. */
  winner(core: number, queue: number, idle: ReadonlySet<number>): number | undefined {
    if (idle.size === 0) return undefined;
    const worker = this.prefersNear ? this.nearest(core, idle) : idle.values().next().value;
    if (worker === undefined || !this.hasLocks) return worker;
    this.wonTurns[worker] = this.nextTurn[queue];
    this.nextTurn[queue] += this.turnCycles[queue];
    return worker;
  }

  /** Of those at the least distance, the one that has been idle longest. */
  private nearest(core: number, idle: ReadonlySet<number>): number | undefined {
    const { port } = this.machine;
    let best: number | undefined;
    let least = Number.POSITIVE_INFINITY;
    for (const worker of idle) {
      const cycles = port.transferCycles(core, this.cores[worker]);
      if (cycles >= least) continue;
      least = cycles;
      best = worker;
    }
    return best;
  }

  /** The lock comes from any other core of the queue. */
  private meanTurn(cores: readonly number[]): number {
    let sum = 0;
    for (const from of cores)
      for (const to of cores) if (from !== to) sum += this.machine.port.transferCycles(from, to);
    return sum / Math.max(1, cores.length * (cores.length - 1));
  }
}
