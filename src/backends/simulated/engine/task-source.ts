import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import type { Task } from '../../../scheduling/memory/task-table.js';
import type { WatchedTask } from '../../../traces/events/program.js';
import type { Cost } from './cost.js';

/** A task on its core. */
export interface Job {
  readonly task: Task;
  readonly id: number;
  readonly worker: number;
  readonly core: number;
  readonly regions: readonly TaskRegion[];
  readonly cost: Cost;
  /** Present if anybody observes the program. */
  readonly watched: WatchedTask | undefined;
}

/** Feeds the accesses of one worker's task to the machine, a turn at a time. */
export interface Player {
  /** The cycles for which it has kept its core's pipeline busy: those of its hits and its arithmetic. */
  readonly busy: number;
  /** Goes on until the core's clock has passed `limit`; true once nothing is left. A migration changes the core. */
  play(core: number, limit: number): boolean;
}

/** A kernel on another thread. Simulated time stands still until it has ended. */
export interface RunningKernel {
  /** Waits until `deadline` at most, on the host's own clock. */
  hasEnded(deadline: number): boolean;
}

/** Where a task's accesses come from. */
export interface TaskSource {
  /** One line in this many is simulated, so the machine's time runs this much faster than the one it stands for. */
  readonly factor: number;
  /** By worker. */
  readonly players: readonly Player[];
  /** The machine's address that stands for one of the runtime's. */
  locate(address: number): number;
  /** Whether the line that holds one of the runtime's addresses is among those simulated. */
  isSampled(address: number): boolean;
  /** `raccd_register` for a range of the runtime's address space. */
  register(core: number, address: number, bytes: number): void;
  /** Comes before `start`. Gives the kernel if it is still running. */
  runKernel?(job: Job): RunningKernel | undefined;
  /** Gives the task's accesses to the player of its worker. */
  start(job: Job): void;
  /** After the last access: waits for the core's misses, and issues `raccd_invalidate` if `deactivates`. */
  end(core: number, deactivates: boolean): void;
}
