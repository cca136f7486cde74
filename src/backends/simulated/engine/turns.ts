import type { Entry } from '../../../compiler/compile.js';
import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Machine } from '../../../machine/machine.js';
import type { SchedulingPolicy } from '../../../scheduling/policy/scheduling-policy.js';
import type { Activity, Seats } from './seats.js';
import type { Player, RunningKernel } from './task-source.js';
import { TurnHeap } from './turn-heap.js';

/** No turn is longer than this many cycles, so that a lone core does not keep the host's event loop waiting. */
const LONGEST_TURN = 2 ** 14;
const TURNS_BETWEEN_LOOKS = 64;

const AWAKE = 0;
/** Idle, with a turn due when it may begin to steal. */
const DOZING = 1;
/** Idle, until a task is queued. */
const ASLEEP = 2;

/** What a worker does between its kernels' accesses. */
export interface Life {
  /** Goes on until its core's clock has moved, or it has called `play`, `waitFor` or `sleep`. */
  next(): void;
}

/**
 * Gives each turn to the worker that is earliest in simulated time. A worker that plays a task's accesses may run a
 * quantum past the next one, unless some line is contended; every other step is taken in strict time order.
 *
 * An idle worker's clock stands still, and looking for work costs it nothing, as if it polled a line in its own cache.
 */
export class Turns {
  static readonly scope: Scope = (code) => eval(code);

  isPaused = false;
  private readonly heap: TurnHeap;
  private readonly clocks: Float64Array;
  private readonly quantum: number;
  private readonly port: Machine['port'];
  private readonly isPlaying: Uint8Array;
  private readonly loops: Entry[] = [{ owner: this, method: 'playSome', parameters: [] }];
  private readonly states: Uint8Array;
  /** The idle workers of each queue, longest idle first. */
  private readonly idle: Set<number>[];
  /** The time of the latest step. */
  private now = 0;
  /** The kernel that the earliest worker is in the middle of a step for. */
  private awaited: RunningKernel | undefined;
  private readonly activityOf = (worker: number): Activity => {
    if (this.isPlaying[worker]) return 'kernel';
    return this.states[worker] === AWAKE ? 'runtime' : 'idle';
  };

  constructor(
    machine: Machine,
    private readonly policy: SchedulingPolicy,
    private readonly cores: Int32Array,
    private readonly players: readonly Player[],
    /** Absent where each worker has a core to itself, and keeps it. */
    private readonly seats: Seats | undefined,
    private readonly stealDelay: number,
    private readonly lives: readonly Life[],
  ) {
    this.heap = new TurnHeap(cores.length);
    this.clocks = machine.clocks;
    this.quantum = machine.config.quantum;
    this.port = machine.port;
    this.isPlaying = newTable(Uint8Array, cores.length);
    this.states = new Uint8Array(cores.length);
    this.idle = policy.queueNodes.map(() => new Set());
    for (const worker of cores.keys()) this.heap.add(worker, 0);
  }

  /** Runs until `pause` is called (true), or until `deadline` on the host's own clock. */
  run(deadline: number): boolean {
    const isPaused = this.takeTurns(deadline);
    this.seats?.showLatest();
    return isPaused;
  }

  private takeTurns(deadline: number): boolean {
    this.isPaused = false;
    const { heap, isPlaying } = this;
    this.port.tiers.consider(this.loops);
    for (let steps = 0; heap.size > 0; ) {
      // Seats may have to move a worker before any turn.
      const canStep = this.awaited || (isPlaying[heap.first] === 0 && !this.seats) || this.playSome();
      const worker = heap.first;
      if (canStep && !this.step(deadline)) return false;
      if (this.isPaused) return true;
      // Only a step that has run a kernel can take long.
      if (canStep && isPlaying[worker] === 0 && ++steps % TURNS_BETWEEN_LOOKS !== 0) continue;
      if (performance.now() > deadline) return false;
      this.port.tiers.consider(this.loops);
    }
    throw new Error('the simulation has unfinished tasks, but no worker has anything to do');
  }

  pause(): void {
    this.isPaused = true;
  }

  /** The worker's next step comes when its player has finished. */
  play(worker: number): void {
    this.isPlaying[worker] = 1;
  }

  /** The present step goes on when the kernel has ended. */
  waitFor(kernel: RunningKernel): void {
    this.awaited = kernel;
  }

  maySteal(worker: number): boolean {
    return this.now >= this.stealTime(worker);
  }

  /** The worker has found something to do. */
  resume(worker: number): void {
    const core = this.cores[worker];
    this.clocks[core] = Math.max(this.clocks[core], this.now);
  }

  sleep(worker: number): void {
    const queue = this.policy.queueOfWorker[worker];
    this.states[worker] = this.policy.victims[queue].length > 0 && !this.maySteal(worker) ? DOZING : ASLEEP;
    this.idle[queue].add(worker);
  }

  /** The workers that have found nothing in their own queue, longest idle first. */
  idleAt(queue: number): ReadonlySet<number> {
    return this.idle[queue];
  }

  /** A task has joined the queue, and goes to its `own` idle worker, if any. A dozing thief will find it by itself. */
  wakeFor(queue: number, stealable: boolean, own: number | undefined): void {
    const worker = own ?? (stealable ? this.sleepingThief(queue) : undefined);
    if (worker !== undefined) this.wake(worker, this.now);
  }

  /** There is work for every worker of the queue. */
  wakeAll(queue: number): void {
    for (const worker of [...this.idle[queue]]) this.wake(worker, this.now);
  }

  /** The program has spawned tasks since the last step, for the worker to create. */
  wakeForHost(worker: number): void {
    if (this.states[worker] !== AWAKE) this.wake(worker, this.now);
  }

  /** Gives turns to players; true if it stopped because the earliest worker has none. */
  private playSome(): boolean {
    const { heap, players, isPlaying, clocks, cores, quantum, port, seats } = this;
    for (let turn = 0; turn < TURNS_BETWEEN_LOOKS; turn++) {
      seats?.migrate(heap.firstTime, this.activityOf);
      const worker = heap.first;
      if (isPlaying[worker] === 0) return true;
      const player = players[worker];
      const others = heap.secondTime + (port.needsStrictOrder(heap.firstTime) ? 0 : quantum);
      const limit = Math.min(others, heap.firstTime + LONGEST_TURN);
      if (seats ? seats.play(worker, player, limit) : player.play(cores[worker], limit)) isPlaying[worker] = 0;
      heap.delayFirst(clocks[cores[worker]]);
    }
    return false;
  }

  /** False if it is still waiting for a kernel at `deadline`. */
  private step(deadline: number): boolean {
    const { heap, states } = this;
    const worker = heap.first;
    this.now = heap.firstTime;
    this.seats?.enter(worker);
    if (states[worker] === DOZING) this.markAwake(worker);
    // Whoever it wakes gets the same time, and so stays behind it in the heap.
    do {
      if (this.awaited?.hasEnded(deadline) === false) return false;
      this.awaited = undefined;
      this.lives[worker].next();
    } while (this.awaited);
    if (states[worker] === ASLEEP) heap.removeFirst();
    else heap.delayFirst(states[worker] === DOZING ? this.stealTime(worker) : this.clocks[this.cores[worker]]);
    return true;
  }

  private stealTime(worker: number): number {
    return this.clocks[this.cores[worker]] + this.stealDelay;
  }

  private sleepingThief(queue: number): number | undefined {
    for (const thieves of this.policy.thieves[queue]) {
      for (const worker of this.idle[thieves]) if (this.states[worker] === ASLEEP) return worker;
    }
    return undefined;
  }

  private wake(worker: number, time: number): void {
    if (this.states[worker] === ASLEEP) this.heap.add(worker, time);
    else this.heap.hasten(worker, time);
    this.markAwake(worker);
  }

  private markAwake(worker: number): void {
    this.states[worker] = AWAKE;
    this.idle[this.policy.queueOfWorker[worker]].delete(worker);
  }
}
