import type { TaskGraph } from '../graph/task-graph.js';
import type { RegionLike, TaskArray, TiledMatrix } from '../tasks/array.js';
import type { ElementType, TypedArray } from '../tasks/elements.js';
import type { Args, Kernel, KernelWith, ResultOf, SpawnArgs, SpawnOptions } from '../tasks/kernel.js';
import type { RuntimeEvents } from './events.js';
import type { Report } from './report.js';

export interface ArrayOptions {
  /** Shown in errors and profiles. */
  readonly name?: string;
}

/** The spawns that `rt.capture` has recorded. */
export interface CapturedTasks {
  /** How many there are. */
  readonly tasks: number;
  /** Spawns them all, `times` times over; the default is once. It does not wait for them. */
  replay(times?: number): void;
}

/** Runs tasks so that the result equals running them one by one in spawn order. */
export interface Runtime extends AsyncDisposable {
  readonly backend: 'threads' | 'sim';
  readonly workers: number;
  /** How many NUMA nodes there are. */
  readonly nodes: number;
  /** False at footprint fidelity, where arrays have no `.data` and kernels do not run. */
  readonly hasValues: boolean;

  /** A zero-filled, page-aligned array. */
  array<E extends ElementType>(Type: E, length: number, options?: ArrayOptions): TaskArray<E['prototype']>;
  /** An array that starts with these values. */
  array<E extends ElementType>(
    Type: E,
    values: Iterable<E['prototype'][number]> | ArrayLike<E['prototype'][number]>,
    options?: ArrayOptions,
  ): TaskArray<E['prototype']>;
  /** Uses a typed array over a `SharedArrayBuffer`, without copying it. */
  adopt<T extends TypedArray>(data: T, options?: ArrayOptions): TaskArray<T>;
  /** A zero-filled matrix that is stored in square tiles of `tile` rows and columns. */
  tiled<E extends ElementType>(
    Type: E,
    rows: number,
    cols: number,
    options: ArrayOptions & { readonly tile: number },
  ): TiledMatrix<E['prototype']>;

  /** Creates a task and returns its id. When many tasks are unfinished, it first waits for some to end. */
  spawn<A extends Args>(kernel: Kernel<A>, args: NoInfer<SpawnArgs<A>>, options?: SpawnOptions): number;
  /** As `spawn`, but resolves to what the kernel returned. Rejects if the task fails, is skipped or is cancelled. */
  submit<A extends Args, Run>(
    kernel: KernelWith<A, Run>,
    args: NoInfer<SpawnArgs<A>>,
    options?: SpawnOptions,
  ): Promise<ResultOf<Run>>;
  /** Calls `spawns`, and records the tasks that it spawns in place of running them. */
  capture(spawns: () => void): CapturedTasks;
  /** Waits for every task so far, or for those that access the regions. Rejects with a `TaskError` if one failed. */
  taskwait(regions?: RegionLike | readonly RegionLike[]): Promise<void>;

  on<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this;
  once<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this;
  off<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this;
  /** How many tasks have been spawned, and how many have run or been skipped. It costs the tasks nothing. */
  progress(): { spawned: number; finished: number };
  /** The dependence graph so far. Needs the option `graph: true`. */
  graph(): TaskGraph;
  /** The run so far, as a plain object. It also works after `close`. */
  report(): Report;
  /** Drops the tasks that have not started, and ends the workers. Arrays keep their data. */
  close(): Promise<void>;
}
