// The ownership protocol: a dirty line is shared without a write-back. Its owner answers every later reader, and
// memory stays stale until the owner evicts it.
import { withScope } from '../../../compiler/subset/scope.js';
import { NONE, OWNED } from '../../parts/base/line-state.js';
import { DTC, HRSP, NDR, SNP } from '../../parts/network/messages.js';
import { type FlowPolicy, USUAL_RULES } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Carriers, FunctionFlow, holdFor, reachHome, replyFromHome, snoopSharers } from './steps.js';

function run(context: Carriers, transaction: Transaction): number {
  const { network } = context;
  const { requester, home, supplier } = transaction;
  const atHome = reachHome(context, transaction);
  let answered = holdFor(transaction, snoopSharers(context, transaction, home, home));
  if (supplier !== NONE) {
    const snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
    if (transaction.supplied) {
      const granted = transaction.targets.count > 0 ? answered + network.send(NDR, home, requester) : 0;
      return atHome + Math.max(granted, snooped + network.send(DTC, supplier, requester));
    }
    answered = holdFor(transaction, Math.max(answered, snooped + network.send(HRSP, supplier, home)));
  }
  return atHome + Math.max(answered, transaction.fetch) + replyFromHome(context, transaction);
}

withScope((code) => eval(code), run);

export const ownership: FlowPolicy = {
  name: 'ownership',
  summary: 'An owner shares its dirty line without writing it back, and answers later readers (MOSI or MOESI).',
  collector: 'home',
  refuse: ({ protocol }) =>
    protocol === 'mesif' ? 'the owner and the F copy would both answer a reader; set protocol=mesi.' : undefined,
  create: (context) => new FunctionFlow(context, { ...USUAL_RULES, ownerKeeps: OWNED }, run),
};
