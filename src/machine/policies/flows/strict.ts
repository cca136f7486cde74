// Strict request-reply: the home only ever answers, and the requester asks the owner or the sharers itself.
import { withScope } from '../../../compiler/subset/scope.js';
import { NONE } from '../../parts/base/line-state.js';
import { DTC, HREQ, HRSP, NDR, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, replyFromHome, reviseHome, snoopSharers } from './steps.js';

function run(context: Carriers, transaction: Transaction): number {
  const { network } = context;
  const { requester, home, supplier } = transaction;
  const atHome = reachHome(context, transaction);
  const acknowledged = snoopSharers(context, transaction, requester, requester);
  if (supplier === NONE) return atHome + transaction.fetch + replyFromHome(context, transaction) + acknowledged;

  const told = network.send(NDR, home, requester);
  const snooped = told + network.send(SNP, requester, supplier) + transaction.supplierCycles;
  if (transaction.supplied) {
    holdFor(transaction, snooped + reviseHome(context, transaction));
    return atHome + Math.max(told + acknowledged, snooped + network.send(DTC, supplier, requester));
  }
  // The owner had dropped the line, so the requester goes back to the home.
  const askedAgain = snooped + network.send(HRSP, supplier, requester) + network.send(HREQ, requester, home);
  const data = holdFor(transaction, askedAgain) + transaction.fetch + replyFromHome(context, transaction);
  return atHome + Math.max(told + acknowledged, data);
}

withScope((code) => eval(code), run);

export const strict: FlowPolicy = {
  name: 'strict',
  summary: 'Strict request-reply: the home names the owner or the sharers, and the requester asks them itself.',
  collector: 'requester',
  create: (context) => new FunctionFlow(context, USUAL_RULES, run),
};
