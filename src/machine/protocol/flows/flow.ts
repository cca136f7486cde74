import { INVALID, type LineState, NONE } from '../../cache/line-state.js';
import type { MachineConfig } from '../../config/schema.js';
import type { Network } from '../../network/network.js';
import type { Policy } from '../../policy.js';

/** What one request did to the caches, in sites and cycles. The controller fills it in, and reuses it. */
export class Transaction {
  line = 0;
  write = false;
  /** False for an upgrade. */
  needsData = false;
  requester = NONE;
  home = NONE;
  /** Cycles at the home before it can act. */
  lookup = 0;
  /** Cycles for the home to read the data; 0 when another cache supplied it or none was needed. */
  fetch = 0;
  /** The owner or forwarder that was asked for the data, or NONE. */
  supplier = NONE;
  /** The state that it had. INVALID means that it had dropped the line, and the home supplies it after all. */
  supplierState: LineState = INVALID;
  supplierCycles = 0;
  /** The other sharers that were invalidated, and the cycles that the slowest took. */
  readonly targets: Int32Array;
  targetCount = 0;
  targetCycles = 0;

  constructor(agents: number) {
    this.targets = new Int32Array(agents);
  }
}

/** Decides who sends which message. The controller has already changed the states. */
export interface Flow {
  /** Sends the messages of a transaction, and returns the cycles until the requester may go on. */
  run(transaction: Transaction): number;
}

export interface FlowContext {
  readonly config: MachineConfig;
  readonly network: Network;
}

export type FlowPolicy = Policy<FlowContext, Flow>;
