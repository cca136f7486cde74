import type { MessagePort } from 'node:worker_threads';
import type { Thrown } from '../../../scheduling/engine/failure.js';
import type { WantedKernel } from '../../../source/kernels.js';
import type { Arg } from '../../../tasks/arg.js';
import type { CountingCode } from '../loading/counting-module.js';

/** What a kernel's thread starts with. */
export interface ServerStart {
  readonly port: MessagePort;
  readonly bells: Int32Array;
  readonly log: Float64Array;
}

/** A kernel that lives on the kernel's thread. Its arguments' types go by name. */
export interface RemoteKernel {
  readonly handle: number;
  readonly module: string;
  readonly name: string;
  readonly args: Record<string, Omit<Arg, 'type'> & { type?: string | [string] }>;
  readonly hasCost: boolean;
}

export interface RemoteTask {
  readonly args: object;
  /** The views in `args`, in the order of the task's regions, and their addresses. Scratch storage is added on both sides. */
  readonly views: ArrayBufferView[];
  readonly addresses: readonly number[];
  readonly isWatched: boolean;
  readonly wantsResult: boolean;
  readonly worker: number;
  readonly node: number;
}

/** From the simulation. Each is answered before the next is sent, apart from `collect`. */
export type Request =
  | { readonly collect: 'arrays' | 'everything' }
  | { readonly rewrite: string; readonly packages: boolean }
  | { readonly evaluate: CountingCode; readonly filename: string; readonly firstSite: number }
  | { readonly choose: WantedKernel; readonly filename: string }
  | { readonly cost: number; readonly args: Record<string, unknown> }
  | { readonly run: number; readonly task: RemoteTask };

/**
 * From the kernel's thread, while it works on a request; it waits for each answer. `buffers` are those of the task's
 * views: a copy of a shared buffer is another object, and they tell which original it stands for.
 */
export type Question =
  | { readonly subject: number }
  | { readonly stream: 'stdout' | 'stderr'; readonly chunk: Uint8Array }
  | { readonly logged: number }
  | { readonly isCancelled: true }
  | { readonly scratch: string; readonly length: number }
  | { readonly estimated: number; readonly site: number; readonly address: number; readonly bytes: number }
  | {
      readonly spawn: RemoteKernel | number | undefined;
      readonly args: unknown;
      readonly options: unknown;
      readonly buffers: readonly ArrayBufferLike[];
    }
  | { readonly block: unknown; readonly shape: unknown; readonly buffers: readonly ArrayBufferLike[] };

/** `logged` is what remains in the log when a kernel has ended. */
export interface Answer {
  readonly answer: unknown;
  readonly thrown?: Thrown;
  readonly logged?: number;
}

/** Stands for a region that `task.block` made on the simulation's side. */
export interface RemoteRegion {
  readonly blockNumber: number;
  readonly length: number;
}
