import { unknownName } from '../support/errors.js';
import { resolveMachine } from './config/resolve.js';
import type { MachineDescription } from './config/schema.js';
import { Machine } from './machine.js';
import type { MachineOptions } from './options.js';

export type { MachineConfig, MachineDescription } from './config/schema.js';
export type { Counters } from './counters.js';
export type { SharerEncoding, SharerPolicy } from './directory/sharers/encoding.js';
export {
  type LimitlessDesign,
  predictUtilisation,
  type Utilisation,
  type WorkerSetRun,
} from './directory/worker-sets/model.js';
export type { Machine, StaleLoad } from './machine.js';
export { type NetworkLoad, predictContention } from './network/contention.js';
export type { NetworkPolicy } from './network/geometry.js';
export { MESSAGE_CLASSES } from './network/messages.js';
export type { AccessEvent, MachineObserver } from './observer.js';
export type {
  PageAccess,
  PageEvent,
  Pages,
  Placement,
  PlacementContext,
  PlacementPolicy,
  TlbEviction,
} from './placement/placement.js';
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
  refuseUnknown('createMachine option', options, OPTION_NAMES);
  refuseUnknown('kind of policy', options.policies ?? {}, POLICY_NAMES);
  const { machine, set, ...rest } = options;
  return new Machine(resolveMachine(machine, set), rest);
}

function refuseUnknown(what: string, given: object, known: string[]): void {
  for (const name of Object.keys(given)) if (!known.includes(name)) throw unknownName(what, name, known);
}
