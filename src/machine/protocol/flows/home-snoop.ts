// The home snoops, collects every response and completes the transaction, while a cache that holds the data sends it
// straight to the requester. These are the message roles of Caheny, Alvarez, Derradji, Valero, Moretó and Casas,
// "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach", section 2.
import { INVALID, MODIFIED, NONE } from '../../cache/line-state.js';
import { DTC, DWB, HREQ, HRSP, NDR, SNP } from '../../network/messages.js';
import type { Network } from '../../network/network.js';
import type { Flow, FlowPolicy, Transaction } from './flow.js';

class HomeSnoop implements Flow {
  constructor(private readonly network: Network) {}

  run(transaction: Transaction): number {
    const { network } = this;
    const { requester, home, supplier } = transaction;
    const atHome = network.send(HREQ, requester, home) + transaction.lookup;
    let answered = transaction.targetCount > 0 ? this.invalidate(transaction) : 0;
    if (supplier !== NONE) {
      const snooped = network.send(SNP, home, supplier) + transaction.supplierCycles;
      answered = Math.max(answered, snooped + network.send(HRSP, supplier, home));
      if (transaction.supplierState !== INVALID) {
        if (transaction.supplierState === MODIFIED && !transaction.write) network.send(DWB, supplier, home);
        const data = snooped + network.send(DTC, supplier, requester);
        const completed = answered + network.send(NDR, home, requester);
        // A reader may use the data at once; a writer needs to know that every other copy is gone.
        return atHome + (transaction.write ? Math.max(data, completed) : data);
      }
    }
    if (!transaction.needsData) return atHome + answered + network.send(NDR, home, requester);
    return atHome + Math.max(answered, transaction.fetch) + network.sendDataAndCompletion(home, requester);
  }

  private invalidate({ home, targets, targetCount, targetCycles }: Transaction): number {
    let slowest = 0;
    for (let index = 0; index < targetCount; index++) {
      const roundTrip = this.network.send(SNP, home, targets[index]) + this.network.send(HRSP, targets[index], home);
      slowest = Math.max(slowest, roundTrip);
    }
    return slowest + targetCycles;
  }
}

export const homeSnoop: FlowPolicy = {
  name: 'home-snoop',
  summary: 'The home snoops and collects the responses; an owner sends its data straight to the requester.',
  create: ({ network }) => new HomeSnoop(network),
};
