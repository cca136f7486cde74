import { Seam } from '../../config/policy.js';
import type { Allocation, AllocationPolicy } from '../../protocol/allocation.js';
import type { Level } from '../../protocol/level.js';
import { allarm } from './allarm.js';

const always: AllocationPolicy = {
  name: 'always',
  summary: 'Every cached line has an entry.',
  create: () => undefined,
};

export const allocations = new Seam<Level, Allocation | undefined, AllocationPolicy>('directory.allocation', [
  always,
  allarm,
]);
