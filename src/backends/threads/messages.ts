import type { MessagePort } from 'node:worker_threads';
import type { BlasChoice } from '../../blas/engine.js';
import type { NativeNews } from '../../native/report.js';
import type { Parcel } from '../../scheduling/arguments/parcels.js';
import type { Note } from '../../scheduling/engine/driver.js';
import type { EngineSettings } from '../../scheduling/engine/engine.js';
import type { Storage } from '../../tasks/region.js';
import type { FastPathOptions } from './options.js';

/** What a worker is started with. */
export interface Assignment {
  readonly worker: number;
  readonly settings: EngineSettings;
  readonly control: SharedArrayBuffer;
  readonly sleep: SharedArrayBuffer;
  readonly port: MessagePort;
  /** The CPU to pin the thread to. */
  readonly cpu: number | undefined;
  readonly fastPaths: Required<FastPathOptions>;
  readonly spareCpus: number;
  /** `process.hrtime.bigint()` at time 0. */
  readonly epoch: bigint;
}

/** Its answer, once it is about to take tasks. */
export interface Started {
  readonly threadId: number;
  /** Why it is not pinned, if it was meant to be. */
  readonly pinProblem: string | undefined;
}

/** A `Storage` with its type by name. */
export type SharedArray = Omit<Storage, 'Type' | 'owner'> & { readonly type: string };

/** No message is sent for a task: only for an array, a parcel, a failure, a kernel's loading or output, or a wait. */
export type ToWorker =
  | { readonly array: SharedArray }
  | { readonly drop: number }
  | { readonly parcel: Parcel }
  | { readonly collect: true };

export type ToHost =
  | Note
  | { readonly parcel: Parcel }
  | { readonly stream: 'stdout' | 'stderr'; readonly chunk: Uint8Array }
  | { readonly wake: true }
  | { readonly blas: BlasChoice }
  | { readonly native: NativeNews };

/** A clock in microseconds that all threads agree on. */
export function clockSince(epoch: bigint): () => number {
  const offset = Number(process.hrtime.bigint() - epoch) / 1000 - performance.now() * 1000;
  return () => performance.now() * 1000 + offset;
}
