import type { Level, StagePolicy } from '../../protocol/level.js';
import type { Stage } from '../../protocol/transaction.js';

/** The fixed costs that a machine's `timing` keys add to some transactions; undefined if they add none. */
function create({ config, network }: Level): Stage | undefined {
  const { remote, write, supply, overlapLookup } = config.timing;
  const { node } = network.sites;
  if (remote === 0 && write === 0 && supply === 0 && !overlapLookup) return undefined;
  return {
    plan(transaction) {
      if (transaction.supplied) transaction.supplierCycles += supply;
      if (overlapLookup) transaction.fetch = Math.max(0, transaction.fetch - transaction.lookup);
    },
    close: (transaction, cycles) =>
      cycles + (transaction.write ? write : 0) + (node[transaction.requester] === node[transaction.home] ? 0 : remote),
  };
}

export const timing: StagePolicy = { create };
