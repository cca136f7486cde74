// Reply forwarding, as in DASH: the home passes a request on, and the answers go straight to the requester.
import { withScope } from '../../../compiler/subset/scope.js';
import { NONE } from '../../parts/base/line-state.js';
import { DTC, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, replyFromHome, reviseHome, snoopSharers } from './steps.js';

function run(context: Carriers, transaction: Transaction): number {
  const { network } = context;
  const { requester, home, supplier, fetch } = transaction;
  const atHome = reachHome(context, transaction);
  const acknowledged = snoopSharers(context, transaction, home, requester);
  if (supplier === NONE) return atHome + Math.max(acknowledged, fetch + replyFromHome(context, transaction));

  const snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
  const revised = holdFor(transaction, snooped + reviseHome(context, transaction));
  const data = transaction.supplied
    ? snooped + network.send(DTC, supplier, requester)
    : Math.max(revised, fetch) + replyFromHome(context, transaction);
  return atHome + Math.max(acknowledged, data);
}

withScope((code) => eval(code), run);

export const reply: FlowPolicy = {
  name: 'reply',
  summary: 'Reply forwarding: the owner and the sharers answer the requester, and the owner also tells the home.',
  collector: 'requester',
  create: (context) => new FunctionFlow(context, USUAL_RULES, run),
};
