// Intervention forwarding: every reply passes through the home. With its first two options it is Alewife's protocol:
// Chaiken, "Mechanisms and Interfaces for Software-Extended Coherent Shared Memory", section 4.1.

import { withScope } from '../../../compiler/subset/scope.js';
import { flag } from '../../config/fields.js';
import { INVALID, NONE, SHARED } from '../../parts/base/line-state.js';
import { DTC, DWB, HRSP, NDR, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, refuseForwardState, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, snoopSharers } from './steps.js';

const options = {
  ownerKeepsCopy: flag().default(true).describe('Whether an owner goes on sharing a line that another cache reads.'),
  resendsData: flag().default(false).describe('Whether an upgrade that invalidates others gets the line again.'),
  acknowledgesOwner: flag().default(false).describe("Whether the home acknowledges an owner's data."),
};

export const INTERVENTION_RULES = { ...USUAL_RULES, cleanCopySupplies: false };

interface Extras {
  readonly resendsData: boolean;
  readonly acknowledgesOwner: boolean;
}

export function intervene(
  context: Carriers,
  transaction: Transaction,
  { resendsData, acknowledgesOwner }: Extras,
): number {
  const { network } = context;
  const { requester, home, supplier, supplied } = transaction;
  const atHome = reachHome(context, transaction);
  let answered = snoopSharers(context, transaction, home, home);
  if (supplier !== NONE) {
    const snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
    answered = Math.max(answered, snooped + network.send(supplied ? DWB : HRSP, supplier, home));
  }
  const withData = transaction.needsData || (resendsData && transaction.targets.count > 0);
  const ready = Math.max(holdFor(transaction, answered), transaction.fetch);
  const replied = network.send(withData ? DTC : NDR, home, requester);
  if (acknowledgesOwner && supplied) network.send(NDR, home, supplier);
  return atHome + ready + replied;
}

withScope((code) => eval(code), intervene);

export const intervention: FlowPolicy<typeof options> = {
  name: 'intervention',
  summary: 'Intervention forwarding: the home asks the owner or the sharers, and every reply passes through it.',
  collector: 'home',
  homeHearsOwner: true,
  options,
  refuse: refuseForwardState,
  create(context, { ownerKeepsCopy, ...extras }) {
    const rules = { ...INTERVENTION_RULES, ownerKeeps: ownerKeepsCopy ? SHARED : INVALID };
    return new FunctionFlow(context, rules, intervene, extras);
  },
};
