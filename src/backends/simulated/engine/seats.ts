// Hardware threads and thread migration. Caheny, Alvarez, Valero, Moretó and Casas, "Runtime-Assisted Cache Coherence
// Deactivation in Task Parallel Programs", section III-E.

import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Machine } from '../../../machine/machine.js';
import type { LineRange } from '../../../machine/protocol/classifier.js';
import { Random } from '../../../support/random.js';
import type { Player } from './task-source.js';

/** What a worker is doing. One that is inside the runtime is not moved until it has come out. */
export type Activity = 'kernel' | 'runtime' | 'idle';

const NOBODY = -1;

/** A worker, as a core sees it. */
interface Thread {
  /** Which hardware thread of its core it is. */
  slot: number;
  kernel: string;
  /** This holds while its core serves another. */
  time: number;
}

interface Move {
  readonly worker: number;
  readonly core: number;
  readonly slot: number;
}

/**
 * Which worker runs on which hardware thread. The machine has one clock for each core, and serves one thread of a core
 * at a time. So `enter` puts a worker's time into the core, before each of its turns.
 */
export class Seats {
  static readonly scope: Scope = (code) => eval(code);

  migrations = 0;
  private readonly threads: Thread[];
  private readonly perCore: number;
  private readonly clocks: Float64Array;
  /** By core: the worker that it is serving, and until when its pipeline is spoken for. */
  private readonly served: Int32Array;
  private readonly busyUntil: Float64Array;
  private readonly coresOfNode: number[][];
  private readonly random: Random;
  private nextMigration: number;
  /** A migration that is due, and waits for its workers. */
  private due: Move[] | undefined;

  /** `cores` has the core of each worker, and changes as they move. */
  constructor(
    private readonly machine: Machine,
    private readonly cores: Int32Array,
    seed: number,
  ) {
    const { config } = machine;
    const taken = new Int32Array(config.cores);
    this.threads = Array.from(cores, (core) => ({ slot: taken[core]++, kernel: '', time: 0 }));
    this.clocks = machine.clocks;
    this.perCore = config.core.threads;
    this.served = newTable(Int32Array, config.cores).fill(NOBODY);
    this.busyUntil = newTable(Float64Array, config.cores);
    this.coresOfNode = config.nodes.map((_, node) => [...taken.keys()].filter((core) => machine.nodeOf(core) === node));
    this.random = new Random(seed);
    this.nextMigration = config.migration.interval || Number.POSITIVE_INFINITY;
  }

  enter(worker: number): void {
    const { machine } = this;
    const core = this.cores[worker];
    if (this.served[core] === worker) return;
    const { slot, kernel, time } = this.threads[worker];
    this.putBy(core);
    this.served[core] = worker;
    machine.clocks[core] = time;
    machine.selectThread(core, slot);
    machine.nameKernel(core, kernel);
  }

  nameKernel(worker: number, kernel: string): void {
    this.threads[worker].kernel = kernel;
  }

  /** One turn of a kernel. Siblings take the pipeline in turn, and one's misses overlap the other's work. */
  play(worker: number, player: Player, limit: number): boolean {
    const { clocks } = this;
    const core = this.cores[worker];
    if (this.served[core] !== worker) this.enter(worker);
    const start = clocks[core];
    const { busy } = player;
    const isDone = player.play(core, Math.min(limit, Math.max(start, this.due ? limit : this.nextMigration)));
    if (this.perCore > 1 && player.busy > busy) {
      this.busyUntil[core] = Math.max(this.busyUntil[core], start) + player.busy - busy;
      clocks[core] = Math.max(clocks[core], this.busyUntil[core]);
    }
    return isDone;
  }

  /** Leaves each core's clock at the time of its latest thread, which is what the counters should see. */
  showLatest(): void {
    for (const [worker, core] of this.cores.entries()) {
      if (this.served[core] !== worker && this.threads[worker].time > this.machine.clocks[core]) this.enter(worker);
    }
  }

  /** If it is time, moves a worker to another core of its node. Whoever has that seat takes the worker's old one. */
  migrate(now: number, activityOf: (worker: number) => Activity): void {
    if (now >= this.nextMigration) this.move(now, activityOf);
  }

  private move(now: number, activityOf: (worker: number) => Activity): void {
    const { machine } = this;
    const { interval, latency } = machine.config.migration;
    this.due ??= this.choose();
    const moves = this.due;
    if (moves.some(({ worker }) => activityOf(worker) === 'runtime')) return;
    // Both leave before either arrives, so that each finds the other's NCRT entries free.
    const ranges = moves.map(({ worker }) => this.leave(worker, activityOf(worker) === 'kernel'));
    let end = now;
    for (const [index, { worker, core, slot }] of moves.entries()) {
      this.cores[worker] = core;
      this.threads[worker].slot = slot;
      if (activityOf(worker) === 'idle') continue;
      this.enter(worker);
      machine.joinCore(core, ranges[index]);
      machine.clocks[core] += latency;
      end = Math.max(end, machine.clocks[core]);
    }
    this.migrations += moves.length;
    this.due = undefined;
    // Counted from the end of this one, so that tasks get on however short the interval is.
    this.nextMigration = end + interval;
  }

  private choose(): Move[] {
    const { cores, threads, random } = this;
    const worker = random.below(cores.length);
    const others = this.coresOfNode[this.machine.nodeOf(cores[worker])].filter((core) => core !== cores[worker]);
    if (others.length === 0) return [];
    const [core, slot] = [others[random.below(others.length)], random.below(this.perCore)];
    const sitter = threads.findIndex((thread, other) => cores[other] === core && thread.slot === slot);
    const back = { worker: sitter, core: cores[worker], slot: threads[worker].slot };
    return sitter === NOBODY ? [{ worker, core, slot }] : [{ worker, core, slot }, back];
  }

  private leave(worker: number, isRunning: boolean): LineRange[] {
    const core = this.cores[worker];
    this.enter(worker);
    const ranges = isRunning ? this.machine.leaveCore(core) : [];
    this.putBy(core);
    this.served[core] = NOBODY;
    return ranges;
  }

  /** Puts by the state of the worker that the core is serving, if any. */
  private putBy(core: number): void {
    this.machine.port.interrupt(core);
    if (this.served[core] !== NOBODY) this.threads[this.served[core]].time = this.clocks[core];
  }
}
