import type { SimulatedReport } from '../backends/simulated/report.js';
import type { HostReport } from '../backends/threads/host-report.js';
import type { Regime, StealSettings } from '../scheduling/policy/scheduling-policy.js';

/** When and where each task ran. The columns are parallel, with a row for each task whose kernel ran, by rising id. */
export interface Timeline {
  /** Of `start` and `end`: microseconds since the runtime was created, or simulated cycles. */
  readonly unit: 'microseconds' | 'cycles';
  readonly kernels: readonly string[];
  /** The index of each worker's node. */
  readonly workerNodes: readonly number[];
  readonly id: readonly number[];
  /** An index into `kernels`. */
  readonly kernel: readonly number[];
  readonly worker: readonly number[];
  readonly start: readonly number[];
  readonly end: readonly number[];
  /** The index of the node that the task was stolen from, or -1. */
  readonly stolenFrom: readonly number[];
  /** The id of the task that spawned it, or -1. */
  readonly parent: readonly number[];
  /** How many full `taskwait`s had drained the runtime before it. No edge joins two phases. */
  readonly phase: readonly number[];
  /** With `graph: true`: the dependences, as task ids. */
  readonly edges?: { readonly from: readonly number[]; readonly to: readonly number[] };
}

export interface RunConfig {
  readonly workers: number;
  readonly regime: Regime;
  readonly steal: StealSettings;
  /** The back end's own settings. */
  readonly [setting: string]: unknown;
}

/** What the `graph` regime did. */
export interface Partitioning {
  /** How often the tasks' data was partitioned, and how often the result was worth adopting. */
  readonly attempts: number;
  readonly plans: number;
  /** What the program's thread spent on it: simulated time in the simulator, and wall time on threads. */
  readonly seconds: number;
  /** In the simulator: the bytes that had been placed already, and were copied to another node. */
  readonly movedBytes?: number;
}

/** What every run reports. */
export interface RunReport {
  readonly schema: 1;
  readonly backend: 'threads' | 'sim';
  /** Resolved: enough to repeat the run. */
  readonly config: RunConfig;
  /** What the program returned, when it was run through `homenode/studies` or the command line. */
  readonly result?: unknown;
  /** Tasks spawned, children included. */
  readonly tasks: number;
  /** Pairs of tasks with a direct dependence, whether or not the first had ended when the second was spawned. */
  readonly edges: number;
  /** Tasks that a worker took from another node's queue. */
  readonly steals: number;
  /** Tasks whose kernel threw or whose worker died, and tasks that did not run because of those. */
  readonly failed: number;
  readonly skipped: number;
  /** Tasks that did not start because their signal was aborted, if there were any. Other dependents count as skipped. */
  readonly cancelled?: number;
  /** Wall time from the runtime's creation to the report, or to `close`. */
  readonly seconds: number;
  readonly partitioning?: Partitioning;
  readonly timeline?: Timeline;
  readonly host?: HostReport;
}

/** What a simulated run reports. */
export type SimulatedRunReport = RunReport & SimulatedReport;

/** The simulated parts are there exactly when `backend` is `sim`. */
export type Report = RunReport & Partial<Omit<SimulatedReport, 'config'>>;
