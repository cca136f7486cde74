import { Seam } from '../../config/policy.js';
import type { AllocationPolicy } from '../../protocol/allocation.js';
import { allarm } from './allarm.js';

const always: AllocationPolicy = {
  name: 'always',
  summary: 'Every cached line has an entry.',
  create: () => undefined,
};

export const allocations = new Seam('directory.allocation', [always, allarm] as AllocationPolicy[]);
