// Steps that several flows share. Each sends its messages and returns their cycles.
import { MODIFIED } from '../../parts/base/line-state.js';
import { DTC, DWB, HREQ, HRSP, NDR } from '../../parts/network/messages.js';
import type { FlowContext } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';

/** The request, and the home's look-up. */
export function reachHome({ network }: FlowContext, transaction: Transaction): number {
  transaction.arrival = network.send(HREQ, transaction.requester, transaction.home);
  transaction.held = 0;
  return transaction.arrival + transaction.lookup;
}

/** The home waits this long after its look-up for a reply. Returns the same. */
export function holdFor(transaction: Transaction, cycles: number): number {
  if (cycles > 0) transaction.held = transaction.lookup + cycles;
  return cycles;
}

/** The home's data, or its bare grant if the requester has the line. */
export function replyFromHome({ network }: FlowContext, { home, requester, needsData }: Transaction): number {
  return network.send(needsData ? DTC : NDR, home, requester);
}

export function snoopSharers({ fanOut }: FlowContext, { targets }: Transaction, from: number, to: number): number {
  return targets.count > 0 ? fanOut.send(from, targets, to) : 0;
}

/** The owner tells the home what it did. Only a read of a modified line has to bring memory up to date. */
export function reviseHome({ network }: FlowContext, { supplier, supplierState, home, write }: Transaction): number {
  return network.send(supplierState === MODIFIED && !write ? DWB : HRSP, supplier, home);
}
