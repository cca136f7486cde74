// The home snoops, collects every response and completes the transaction, while a cache that holds the data sends it
// straight to the requester. These are the message roles of Caheny, Alvarez, Derradji, Valero, Moretó and Casas,
// "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach", section 2.

import { withScope } from '../../../compiler/subset/scope.js';
import { MODIFIED, NONE } from '../../parts/base/line-state.js';
import { DTC, DWB, HRSP, NDR, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, snoopSharers } from './steps.js';

function run(context: Carriers, transaction: Transaction): number {
  const { network } = context;
  const { requester, home, supplier } = transaction;
  const atHome = reachHome(context, transaction);
  let answered = snoopSharers(context, transaction, home, home);
  let snooped = 0;
  if (supplier !== NONE) {
    snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
    answered = Math.max(answered, snooped + network.send(HRSP, supplier, home));
  }
  holdFor(transaction, answered);
  if (transaction.supplied) {
    if (transaction.supplierState === MODIFIED && !transaction.write) network.send(DWB, supplier, home);
    const data = snooped + network.send(DTC, supplier, requester);
    const completed = answered + network.send(NDR, home, requester);
    // A reader may use the data at once; a writer needs to know that every other copy is gone.
    return atHome + (transaction.write ? Math.max(data, completed) : data);
  }
  if (!transaction.needsData) return atHome + answered + network.send(NDR, home, requester);
  return atHome + Math.max(answered, transaction.fetch) + network.sendDataAndCompletion(home, requester);
}

withScope((code) => eval(code), run);

export const homeSnoop: FlowPolicy = {
  name: 'home-snoop',
  summary: 'The home snoops and collects the responses; an owner sends its data straight to the requester.',
  collector: 'home',
  homeHearsOwner: true,
  create: (context) => new FunctionFlow(context, { ...USUAL_RULES, acknowledgesWriteBacks: true }, run),
};
