// Steps that several flows share. Each sends its messages and returns their cycles.

import { type Scope, withScope } from '../../../compiler/subset/scope.js';
import { asWhole } from '../../../compiler/subset/whole.js';
import { MODIFIED } from '../../parts/base/line-state.js';
import { DTC, DWB, HREQ, HRSP, NDR } from '../../parts/network/messages.js';
import type { Flow, FlowContext, FlowRules } from '../../protocol/flow.js';
import type { Transaction } from '../../protocol/transaction.js';

/** What a flow sends its messages with. */
export type Carriers = Pick<FlowContext, 'network' | 'fanOut'>;

/** A flow that is one function. That function needs a scope, as those below do. */
export class FunctionFlow<Options = undefined> implements Flow, Carriers {
  static readonly scope: Scope = (code) => eval(code);

  readonly network: Carriers['network'];
  readonly fanOut: Carriers['fanOut'];

  constructor(
    { network, fanOut }: Carriers,
    readonly rules: FlowRules,
    private readonly send: (carriers: Carriers, transaction: Transaction, options: Options) => number,
    private readonly options?: Options,
  ) {
    this.network = network;
    this.fanOut = fanOut;
    Object.freeze(rules);
    Object.freeze(options);
  }

  run(transaction: Transaction): number {
    const { send } = this;
    return send(this, transaction, this.options as Options);
  }
}

/** The request, and the home's look-up. */
export function reachHome({ network }: Carriers, transaction: Transaction): number {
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
export function replyFromHome({ network }: Carriers, { home, requester, needsData }: Transaction): number {
  return network.send(needsData ? DTC : NDR, home, requester);
}

export function snoopSharers({ fanOut }: Carriers, { targets }: Transaction, from: number, to: number): number {
  return targets.count > 0 ? asWhole(fanOut.send(from, targets, to)) : 0;
}

/** The owner tells the home what it did. Only a read of a modified line has to bring memory up to date. */
export function reviseHome({ network }: Carriers, { supplier, supplierState, home, write }: Transaction): number {
  return network.send(supplierState === MODIFIED && !write ? DWB : HRSP, supplier, home);
}

withScope((code) => eval(code), reachHome, holdFor, replyFromHome, snoopSharers, reviseHome);
