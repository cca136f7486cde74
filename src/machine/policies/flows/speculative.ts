// Reply forwarding in which the home always sends its own copy, so a clean or absent owner needs to send none.
// Laudon and Lenoski, "The SGI Origin: A ccNUMA Highly Scalable Server", section 3.2.
import { withScope } from '../../../compiler/subset/scope.js';
import { NONE } from '../../parts/base/line-state.js';
import { DTC, HRSP, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, type FlowRules, refuseForwardState, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, replyFromHome, reviseHome, snoopSharers } from './steps.js';

const rules: FlowRules = {
  ...USUAL_RULES,
  cleanCopySupplies: false,
  speculates: true,
  listsAbsentOwner: true,
  acknowledgesWriteBacks: true,
};

function run(context: Carriers, transaction: Transaction): number {
  const { network } = context;
  const { requester, home, supplier } = transaction;
  const atHome = reachHome(context, transaction);
  const replied = transaction.fetch + replyFromHome(context, transaction);
  if (supplier === NONE) return atHome + Math.max(replied, snoopSharers(context, transaction, home, requester));

  const snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
  holdFor(transaction, snooped + reviseHome(context, transaction));
  return atHome + Math.max(replied, snooped + network.send(transaction.supplied ? DTC : HRSP, supplier, requester));
}

withScope((code) => eval(code), run);

export const speculative: FlowPolicy = {
  name: 'speculative',
  summary: "The Origin's reply forwarding: the home sends its own copy while it asks the owner.",
  collector: 'requester',
  refuse: refuseForwardState,
  create: (context) => new FunctionFlow(context, rules, run),
};
