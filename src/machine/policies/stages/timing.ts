import type { Scope } from '../../../compiler/subset/scope.js';
import type { StagePolicy } from '../../protocol/level.js';
import type { Stage, Transaction } from '../../protocol/transaction.js';

/** The fixed costs that a machine's `timing` keys add to some transactions. */
class Timing implements Stage {
  static readonly scope: Scope = (code) => eval(code);

  constructor(
    private readonly costs: { remote: number; write: number; supply: number; overlapLookup: boolean },
    /** By site. */
    private readonly node: Int32Array,
  ) {}

  plan(transaction: Transaction): void {
    if (transaction.supplied) transaction.supplierCycles += this.costs.supply;
    if (this.costs.overlapLookup) transaction.fetch = Math.max(0, transaction.fetch - transaction.lookup);
  }

  close({ write, requester, home }: Transaction, cycles: number): number {
    const { costs, node } = this;
    return cycles + (write ? costs.write : 0) + (node[requester] === node[home] ? 0 : costs.remote);
  }
}

export const timing: StagePolicy = {
  create({ config, network }) {
    const { remote, write, supply, overlapLookup } = config.timing;
    if (remote === 0 && write === 0 && supply === 0 && !overlapLookup) return undefined;
    return new Timing(Object.freeze({ remote, write, supply, overlapLookup }), network.sites.node);
  },
};
