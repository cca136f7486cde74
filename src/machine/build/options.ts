import type { Arena } from '../../compiler/subset/tables.js';
import type { PlacementPolicy } from '../paging/placement.js';
import type { MachineObserver } from '../parts/base/observer.js';
import type { Coherence } from '../policies/coherence/registry.js';
import type { NetworkPolicy } from '../policies/networks/network-policy.js';
import type { PrefetchPlan } from '../port/software-prefetches.js';
import type { SharerPolicy } from '../protocol/encoding.js';

/** Policies of your own. Each takes the place of the one that the configuration names. */
export interface Policies {
  readonly sharers?: SharerPolicy;
  readonly placement?: PlacementPolicy;
  readonly network?: NetworkPolicy;
}

export interface MachineOptions {
  /** Which lines skip the directory. Default `full`: none. */
  readonly coherence?: Coherence;
  /** Track a version for every word, and report loads that would see stale data. */
  readonly check?: boolean;
  readonly seed?: number;
  /** Interleave pages over these nodes, by index, as regime DI does. */
  readonly interleave?: readonly number[];
  /** @internal What feeds the machine, unless a user does. Only the threads of a trace can be mapped. */
  readonly driver?: 'tasks' | 'trace';
  /** @internal Where its tables are to lie, if it may be compiled with its driver's loop. */
  readonly arena?: Arena;
  /** @internal The user's overrides. One that no part of the machine reads is refused. */
  readonly given?: object;
  /** @internal The real lines that each of its lines stands for, if `shrinkMachine` made the configuration. */
  readonly factor?: number;
  /** @internal The prefetch instructions among the accesses of runs. */
  readonly prefetches?: PrefetchPlan;
  readonly policies?: Policies;
  readonly observers?: readonly MachineObserver[];
}
