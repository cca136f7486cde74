/** The plain result of a profile. Accesses count once for each line that they touch, as the machine's counters do. */

import type { Classes } from '../../machine/parts/network/messages.js';

/** How one level of private cache served some accesses, and what became of the lines that they brought in. */
export interface CacheUse {
  /** Upgrades are hits. */
  readonly hits: number;
  readonly misses: number;
  /** Hits on bytes that were all touched since the line came in. The other hits are spatial. */
  readonly temporalHits: number;
  readonly spatialHits: number;
  /** Lines that these accesses brought in, and that a miss of the same core replaced. */
  readonly evictions: number;
  /** The mean part of such a line that was touched, from 0 to 1; 1 if there was none. */
  readonly spatialReuse: number;
}

/** Copies that a store removed from other cores. A region runs from one `taskwait` or barrier to the next. */
export interface Invalidations {
  /** True sharing within a region, where a dependence, `Atomics` or a lock protected the store. */
  readonly trueLocked: number;
  /** The same with no protection, which suggests a race. */
  readonly trueUnlocked: number;
  readonly trueAcrossRegions: number;
  /** False sharing: the other core had touched none of the stored bytes. */
  readonly falseInRegion: number;
  readonly falseAcrossRegions: number;
}

/** What a group of accesses cost. Messages and memory reads are charged to the access that set them off. */
export interface Costs {
  readonly accesses: number;
  /** The sum of their latencies, whether or not the core waited. */
  readonly cycles: number;
  readonly l1: CacheUse;
  readonly l2?: CacheUse;
  readonly upgrades: number;
  readonly tlbMisses: number;
  /** Misses on a line that another core's store had removed. */
  readonly coherenceMisses: number;
  /** Misses on a line that had lost its directory entry. */
  readonly directoryMisses: number;
  /** Lines read from the memory of the core's own node, and of another. */
  readonly memory: { readonly local: number; readonly remote: number };
  readonly traffic: Classes;
  /** The part of the traffic that passed between two nodes. */
  readonly interNodeBytes: number;
  /** By the stores among these accesses. */
  readonly caused: Invalidations;
  /** By the lines that these accesses brought in. */
  readonly received: Invalidations;
  /** Those lines again, when a directory had no room for their entry. This is never counted as sharing. */
  readonly directoryEvictions: number;
  /** And when anything else took them back: a shared cache, a limited sharer list, a page that moved. */
  readonly recalls: number;
}

/** A row of one of the profile's tables. */
export interface NamedCosts extends Costs {
  /** A kernel, an array, `file:line`, a ref or a core's number. Names in round brackets are the profiler's own. */
  readonly name: string;
}

/** A place in the user's source. An instruction of a trace has its address as `file`, and line 0. */
export interface Place {
  /** Empty where the place is not known. */
  readonly file: string;
  readonly line: number;
}

export interface LineCosts extends NamedCosts, Place {
  readonly arrays: readonly string[];
}

/** One static load or store, on one array. Its name reads `y[i] write at axpy.ts:12:5`. */
export interface RefCosts extends NamedCosts, Place {
  readonly column: number;
  /** The expression. */
  readonly text: string;
  readonly write: boolean;
  readonly array: string;
  /** The refs whose misses replaced most of this ref's lines. `share` is of all its evictions at that level. */
  readonly evictors: readonly { level: 1 | 2; ref: string; count: number; share: number }[];
  /** The stores that invalidated most of this ref's lines, once for each core. `share` is of all that it received. */
  readonly invalidators: readonly { ref: string; core: number; count: number; share: number }[];
}

export type Bottleneck =
  | 'false-sharing'
  | 'true-sharing'
  | 'moving-data'
  | 'directory-evictions'
  | 'remote-memory'
  | 'conflict-misses'
  | 'long-stride'
  | 'irregular-access'
  | 'capacity-misses'
  | 'streaming'
  | 'small-tasks';

/** Something that slows the program down. Unlike a finding of `check`, it is no error. */
export interface ProfileFinding extends Place {
  readonly kind: Bottleneck;
  readonly kernel: string;
  readonly array: string;
  /** The part of all accesses' cycles that it explains, from 0 to 1. */
  readonly share: number;
  /** One sentence each. The message names the array but not its own kernel or place. */
  readonly message: string;
  readonly remedy: string;
}

/** How well a thinned trace picks the ten source lines that lead in one metric. */
export interface LossyAccuracy {
  readonly metric: 'invalidations caused' | 'load coherence misses' | 'true sharing' | 'false sharing';
  /** The full trace's count on the lines picked, over that on its own pick; null if its own pick is empty. */
  readonly coverage: number | null;
  /** Lines picked whose count in the full trace is 0. */
  readonly falsePositives: number;
  readonly picked: readonly { name: string; lossy: number; full: number }[];
}

export interface LossyProfile {
  /** Such as `pmu:4` or `targeted:20`. */
  readonly method: string;
  readonly loads: { readonly all: number; readonly kept: number };
  readonly stores: { readonly all: number; readonly kept: number };
  readonly accuracy: readonly LossyAccuracy[];
}

/** Each table is sorted by cycles (`cores` by number) and adds up to `total`; a long one ends in a row `(others)`. */
export interface Profile {
  /** The costliest first, but `streaming` after all others. */
  readonly findings: readonly ProfileFinding[];
  readonly total: Costs;
  readonly kernels: readonly NamedCosts[];
  readonly arrays: readonly NamedCosts[];
  readonly lines: readonly LineCosts[];
  readonly refs: readonly RefCosts[];
  readonly cores: readonly NamedCosts[];
  readonly lossy?: LossyProfile;
  /** What limits this profile, in sentences. */
  readonly notes: readonly string[];
}
