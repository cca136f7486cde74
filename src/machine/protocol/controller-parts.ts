import type { MachineConfig } from '../config/schema.js';
import type { Moment } from '../parts/base/moment.js';
import type { Queues } from '../parts/base/queues.js';
import type { Directory } from '../parts/directory/directory.js';
import type { Network } from '../parts/network/network.js';
import type { Allocation } from './allocation.js';
import type { EngineEncoding } from './encoding.js';
import type { FanOut } from './fan-out.js';
import type { Flow } from './flow.js';
import type { Agents, Backing } from './parties.js';
import type { Switches } from './switches.js';
import type { ProtocolTally } from './tally.js';
import type { Stages } from './transaction.js';

/** The policies of one controller. */
export interface ControllerPolicies {
  readonly sharers: EngineEncoding;
  readonly flow: Flow;
  readonly fanOut: FanOut;
  /** Undefined where every line gets an entry. */
  readonly allocation: Allocation | undefined;
  readonly stages: Stages | undefined;
  readonly tally: ProtocolTally;
}

export interface ControllerParts extends ControllerPolicies {
  readonly moment: Moment;
  readonly network: Network;
  /** One queue for each site, for the time that requests keep a home busy. */
  readonly homes: Queues;
  /** The sites at which this controller's directory is found. */
  readonly homeSites: readonly number[];
  readonly directory: Directory;
  readonly backing: Backing;
  /** The chip whose cores it serves; 0 if it stands in front of memory. */
  readonly chip: number;
  /** Its agents are numbered from 0, and are the caches from `firstCache` on. */
  readonly agents: Agents;
  readonly firstCache: number;
  readonly agentSites: Int32Array;
  readonly protocol: MachineConfig['protocol'];
  readonly cleanEvictions: MachineConfig['directory']['cleanEvictions'];
  /** Cycles for a coherent look-up, for one that skips the directory, and for which either keeps the home busy. */
  readonly lookup: number;
  readonly bypassLookup: number;
  readonly occupancy: number;
  /** Only where the agents span modules. */
  readonly switches: Switches | undefined;
}
