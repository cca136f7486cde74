import type { z } from 'zod';
import type { MachineConfig } from '../config/schema.js';
import { type LineState, SHARED } from '../parts/base/line-state.js';
import type { FanOut } from './fan-out.js';
import type { Level, LevelPolicy } from './level.js';
import type { Selection } from './names.js';
import type { Transaction } from './transaction.js';

/** Where a flow departs from the usual changes of state, so that data only ever moves in a message that it sends. */
export interface FlowRules {
  /** What an owner keeps when another cache reads: SHARED, INVALID, or OWNED if it is dirty. */
  readonly ownerKeeps: LineState;
  /** Whether a clean owner or forwarder sends the data; if not, the home does. */
  readonly cleanCopySupplies: boolean;
  /** Whether the home reads its own copy before it knows that the owner's is dirty. */
  readonly speculates: boolean;
  /** Whether an owner that has dropped the line is recorded as a sharer all the same. */
  readonly listsAbsentOwner: boolean;
  readonly acknowledgesWriteBacks: boolean;
  /** The lines whose sharers a store updates, and does not invalidate. */
  readonly updated: Selection | undefined;
}

export const USUAL_RULES: FlowRules = {
  ownerKeeps: SHARED,
  cleanCopySupplies: true,
  speculates: false,
  listsAbsentOwner: false,
  acknowledgesWriteBacks: false,
  updated: undefined,
};

/** Decides who sends which message. The controller has already changed the states. */
export interface Flow {
  readonly rules: FlowRules;
  /** Sends the messages of a transaction, and returns the cycles until the requester may go on. */
  run(transaction: Transaction): number;
}

export interface FlowContext extends Level {
  readonly fanOut: FanOut;
}

export interface FlowPolicy<Shape extends z.ZodRawShape = z.ZodRawShape> extends LevelPolicy<FlowContext, Flow, Shape> {
  /** Who collects the acknowledgments of a write. */
  readonly collector: 'home' | 'requester';
  /** Whether the home hears from every owner that it asks, before the transaction ends. */
  readonly homeHearsOwner?: boolean;
  readonly updates?: boolean;
}

/** For a flow in which no clean copy answers a reader. */
export function refuseForwardState({ protocol }: MachineConfig): string | undefined {
  if (protocol !== 'mesif') return undefined;
  return 'no clean copy answers a reader in this flow, so the F state has no use; set protocol=mesi.';
}
