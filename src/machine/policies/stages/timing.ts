import type { MachineConfig } from '../../config/schema.js';
import type { Sites } from '../../parts/network/sites.js';
import type { Stage } from '../../protocol/transaction.js';

/** The fixed costs that a machine's `timing` keys add to some transactions; undefined if they add none. */
export function timingStage({ timing }: MachineConfig, { node }: Sites): Stage | undefined {
  const { remote, write, supply, overlapLookup } = timing;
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
