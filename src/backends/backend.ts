import type { Driver } from '../scheduling/engine/driver.js';
import type { Engine } from '../scheduling/engine/engine.js';
import type { Signature } from '../scheduling/memory/kernel-table.js';
import type { Plan } from '../scheduling/policy/planning/plan.js';
import type { Regime, StealSettings } from '../scheduling/policy/scheduling-policy.js';
import type { Storage } from '../tasks/region.js';
import type { Topology } from '../topology/topology.js';

/** The options that every back end gets, checked and with their defaults filled in. */
export interface CommonSettings {
  /** Undefined for the back end's own default. */
  readonly workers: number | undefined;
  readonly regime: Regime;
  readonly steal: StealSettings;
}

export interface TiledShape {
  readonly rows: number;
  readonly cols: number;
  /** Where an element lies in the array. */
  index(row: number, col: number): number;
}

/** A back end's part of the report. `config` is merged into the common configuration. */
export interface BackendReport {
  readonly config: object;
}

/**
 * Runs ready tasks, through an `Executor` on the engine. Everything else (arguments, dependences, queues, children,
 * reductions, failures, waits) is the engine's and the runtime's, and is the same on every back end.
 */
export interface Backend extends Driver {
  readonly topology: Topology;
  /** The index of each worker's node; see `spreadWorkers`. */
  readonly workerNodes: readonly number[];
  /** False if arrays have no memory and kernels do not run. */
  readonly hasValues: boolean;
  readonly timeUnit: 'microseconds' | 'cycles';
  /** How many tasks may be unfinished before `spawn` calls `throttle`. */
  readonly window: number;
  /** The numbers that it keeps of its own for unfinished tasks. They fill the window as the tasks' own words do. */
  readonly heldWords?: number;
  /** Every array's address is a multiple of this, and of 4,096. */
  readonly pageSize?: number;

  /** Called once, before any of the methods below. */
  attach(engine: Engine): void | Promise<void>;
  /** The program is about to spawn this kernel for the first time. Children's kernels are not announced. */
  addKernel?(signature: Signature): void;
  addArray?(storage: Storage, adopted: boolean): void;
  /** The array was freed, and the tasks that could use it have ended. */
  removeArray?(storage: Storage): void;
  /** The array is a matrix that is stored tile by tile. */
  tiled?(storage: Storage, shape: TiledShape): void;
  /** Under `graph`: what the planner has made of the tasks spawned since the last call. */
  planned(plan: Plan): void;
  /** The time of one of the planner's steps, if it is not this computer's. */
  readonly planStepCycles?: number;
  /** Under `graph`: what the plans have cost so far, as far as the back end knows better than the host's clock. */
  planningCost?(): { readonly seconds: number; readonly movedBytes: number };

  /**
   * Runs tasks, or lets them run, and resolves after the next `wakeHost` or `close`; resolving early is harmless.
   * It is never called again before it has resolved. If it rejects, the runtime closes and `taskwait` rejects.
   */
  wait(): Promise<void>;
  /**
   * The same without leaving `spawn`, for a full window: blocks until `wakeHost`, or for a short while. Returns false if
   * waiting does not help now (a kernel has yet to be loaded, say); the window then widens. In `unfinished`, a
   * task with large values or copies counts for several.
   */
  throttle(unfinished: number): boolean;
  /** Delivers the notes that other threads have sent so far. */
  flush?(): void;
  /** A `taskwait` is about to return to the program. `whole`: it waited for all tasks, and none is left. */
  resumed?(whole: boolean): void;

  report(): BackendReport;
  /** Drops the tasks that have not started, and frees every resource. `report` still works afterwards. */
  close(): Promise<void>;
}
