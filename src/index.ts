/**
 * Kernels, arrays and the runtime.
 * @module homenode
 */

export type { Prefetch } from './analysis/prefetch/result.js';
export type { HostReport } from './backends/threads/host-report.js';
export type { GraphEdge, GraphTask, TaskGraph } from './graph/task-graph.js';
export type { NativeKernel } from './native/report.js';
export { createRuntime } from './runtime/create.js';
export type { RuntimeEvents, TaskEndEvent, TaskSpawnEvent, TaskStartEvent } from './runtime/events.js';
export type { RuntimeOptions } from './runtime/options.js';
export type { Report, Timeline } from './runtime/report.js';
export type { ArrayOptions, CapturedTasks, Runtime } from './runtime/runtime.js';
export { TaskError } from './runtime/task-error.js';
export type { Regime } from './scheduling/policy/scheduling-policy.js';
export { UsageError } from './support/errors.js';
export { arg } from './tasks/arg.js';
export type { RegionLike, TaskArray, TiledMatrix } from './tasks/array.js';
export { asTypedArray, type ElementType, type ReadonlyView, type TypedArray, type WeakView } from './tasks/elements.js';
export {
  defineKernel,
  type Kernel,
  type KernelArgs,
  type KernelCost,
  type SpawnArgs,
  type SpawnOptions,
  type TaskContext,
} from './tasks/kernel.js';
export type { ReductionOperator } from './tasks/reduction.js';
export type { BlockShape, Region } from './tasks/region.js';
export { type LoopRange, taskloop } from './tasks/taskloop.js';
export type { NumaNode, Topology } from './topology/topology.js';
