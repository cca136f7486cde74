/**
 * The simulated machine without tasks, and the interfaces for policies of your own.
 * @module homenode/machine
 */

import { checkKeys, checkOptions } from '../support/options.js';
import type { MachineOptions } from './build/options.js';
import { resolveMachine } from './build/resolve.js';
import type { MachineDescription } from './config/schema.js';
import { Machine } from './machine.js';

export type { Counters } from './build/counters.js';
export type { MachineConfig, MachineDescription } from './config/schema.js';
export type { Machine } from './machine.js';
export type {
  PageAccess,
  PageEvent,
  Pages,
  Placement,
  PlacementContext,
  PlacementPolicy,
  TlbEviction,
} from './paging/placement.js';
export type { AccessEvent, MachineObserver } from './parts/base/observer.js';
export type { SharerEncoding } from './parts/directory/sharer-encoding.js';
export { MESSAGE_CLASSES } from './parts/network/messages.js';
export { type NetworkLoad, predictContention } from './policies/networks/load-model.js';
export type { NetworkPolicy } from './policies/networks/network-policy.js';
export {
  type LimitlessDesign,
  predictUtilisation,
  type Utilisation,
  type WorkerSetRun,
} from './policies/sharers/limitless/utilisation-model.js';
export type { StaleLoad } from './port/observed-accesses.js';
export type { SharerPolicy } from './protocol/encoding.js';
export { resolveMachine };

export interface CreateMachineOptions extends Omit<MachineOptions, 'interleave' | 'driver'> {
  /** A preset's name or an object of configuration keys. Default `raccd-16`. */
  readonly machine?: string | MachineDescription;
  /** Dotted overrides, such as `{ 'l1.size': '64KiB' }`. */
  readonly set?: Readonly<Record<string, unknown>>;
}

const OPTION_NAMES = ['machine', 'set', 'coherence', 'check', 'seed', 'policies', 'observers'];
const POLICY_NAMES = ['sharers', 'placement', 'network'];

/** Builds a simulated machine with no runtime on it. */
export function createMachine(options: CreateMachineOptions = {}): Machine {
  checkOptions('createMachine', options, OPTION_NAMES);
  checkKeys('kind of policy', options.policies ?? {}, POLICY_NAMES);
  const { machine, set, ...rest } = options;
  return new Machine(resolveMachine(machine, set), { ...rest, given: set });
}
