import { Seam } from '../../config/policy.js';
import type { Level } from '../../protocol/level.js';
import type { Stage } from '../../protocol/transaction.js';
import type { BusyPolicy } from './busy-lines.js';
import { nack } from './nack.js';
import { queue } from './queue.js';

const never: BusyPolicy = {
  name: 'never',
  summary: 'No line is ever busy: transactions on one line overlap freely.',
  create: () => undefined,
};

export const busyPolicies = new Seam<Level, Stage | undefined, BusyPolicy>('directory.busy', [never, queue, nack]);
