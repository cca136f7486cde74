import type { StagePolicy } from '../../protocol/level.js';
import { timing } from './timing.js';
import { workerSets } from './worker-sets.js';

/** In the order in which they see a transaction. */
export const stagePolicies: readonly StagePolicy[] = [workerSets, timing];
