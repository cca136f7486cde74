import { Seam } from '../../config/policy.js';
import type { BusyPolicy } from './busy-lines.js';
import { nack } from './nack.js';
import { queue } from './queue.js';

const never: BusyPolicy = {
  name: 'never',
  summary: 'No line is ever busy: transactions on one line overlap freely.',
  create: () => undefined,
};

export const busyPolicies = new Seam('directory.busy', [never, queue, nack] as BusyPolicy[]);
