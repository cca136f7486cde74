import type { Random } from '../../support/random.js';
import type { MachineConfig } from '../config/schema.js';
import type { Moment } from '../parts/base/moment.js';
import type { MachineObserver } from '../parts/base/observer.js';
import type { Layout } from '../parts/network/layout.js';

/** What every part of one machine shares. */
export interface MachineContext {
  readonly config: MachineConfig;
  readonly layout: Layout;
  readonly moment: Moment;
  /** Each core's time, in cycles. */
  readonly clocks: Float64Array;
  readonly random: Random;
  readonly check: boolean;
  readonly observer: MachineObserver | undefined;
}
