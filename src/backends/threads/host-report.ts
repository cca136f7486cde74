import type { BlasEngine } from '../../blas/engine.js';
import type { NativeKernel } from '../../native/report.js';

/** What the threads back end really did on this computer. */
export interface HostReport {
  /** The index of each worker's node. */
  readonly workerNodes: readonly number[];
  readonly queues: number;
  /** The CPU that each worker is pinned to, or null. */
  readonly pinned: readonly (number | null)[];
  /** Who places the pages of arrays: the first thread to touch each, or the kernel, round the nodes. */
  readonly pages: 'first-touch' | 'interleaved';
  /** Under `graph`: the runs of pages that plans have placed instead, if any. */
  readonly plannedRanges?: number;
  /** Workers that died and were replaced. */
  readonly replaced: number;
  /** The engine behind `homenode/linalg`, if a kernel used it or the option named one. */
  readonly blas?: BlasEngine;
  /** The kernels whose loops were to be compiled, if any ran. */
  readonly native?: readonly NativeKernel[];
  /** The speed of a built-in workload's computation, without its initialisation and its check. */
  readonly rate?: { readonly value: number; readonly unit: 'GFLOP/s' | 'GB/s'; readonly seconds: number };
  /** What was asked for but not applied, and why. */
  readonly notes: readonly string[];
}
