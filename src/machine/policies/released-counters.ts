// The types that releases have given to the policies' counters. A policy's `counters` reach the report without them.

import type { Plain } from '../config/policy.js';
import type { TrapTally } from './sharers/limitless/handlers.js';
import type { WorkerSetProfile } from './sharers/limitless/profiler.js';
import type { WorkerSetTally } from './stages/worker-sets.js';

export type OptionalCounter =
  'multicasts' | 'updates' | 'uselessUpdates' | 'probes' | 'hiddenProbes' | 'delayed' | 'delayCycles' | 'nacks';

/** The sections of the report that belong to one policy. */
export interface PolicySections {
  limitless?: Plain<TrapTally> & { profile?: WorkerSetProfile };
  workerSets?: Plain<WorkerSetTally>;
}
