import { Seam } from '../../policy.js';
import { allarm } from './allarm.js';
import type { AllocationPolicy } from './allocation.js';

const always: AllocationPolicy = {
  name: 'always',
  summary: 'Every cached line has an entry.',
  create: () => undefined,
};

export const allocations = new Seam('directory.allocation', [always, allarm] as AllocationPolicy[]);
