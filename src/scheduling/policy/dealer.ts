import type { Region, Storage } from '../../tasks/region.js';
import type { SchedulingPolicy } from './scheduling-policy.js';

/** How far one array has been dealt. All amounts are in elements. */
interface Deal {
  /** By player. */
  readonly loads: Float64Array;
  left: number;
  player: number;
  leftInRun: number;
  /** The size of the pieces, and how often it has changed by more than TOLERANCE. */
  size: number;
  changes: number;
}

const TOLERANCE = 1 / 8;

/**
 * Deals untouched data evenly over the nodes: each run of pieces goes to the node that has least of that array so far,
 * so arrays that are cut alike lie alike.
 *
 * A run of ranges has at most one piece for each worker of a node. Neighbours thus mostly share a node, yet any stretch
 * of the array that can occupy all workers is spread over all nodes. Tiles and blocks have neighbours in two
 * directions, and go one by one, as do pieces of uneven size.
 */
export class Dealer {
  private readonly players: readonly number[];
  private readonly workersPerNode: number;
  private readonly deals = new Map<Storage, Deal>();
  private readonly tiled = new WeakSet<Storage>();
  /** By player, in bytes: the pieces of the arrays that have too few to go round. */
  private readonly oddments: Float64Array;

  constructor({ queues, queueOfWorker, queuesWithMemory }: SchedulingPolicy) {
    this.players = queuesWithMemory;
    this.workersPerNode = Math.floor(queueOfWorker.length / queues);
    this.oddments = new Float64Array(this.players.length);
  }

  markTiled(storage: Storage): void {
    this.tiled.add(storage);
  }

  forget(storage: Storage): void {
    this.deals.delete(storage);
  }

  /** The queue for a task that is the first to write `bytes` of this region. */
  deal({ storage, rows }: Region, bytes: number): number {
    const { players } = this;
    const size = bytes / storage.Type.BYTES_PER_ELEMENT;
    let deal = this.deals.get(storage);
    if (!deal) {
      if (Math.ceil(storage.length / size) < players.length) {
        const player = leastLoaded(this.oddments);
        this.oddments[player] += bytes;
        return players[player];
      }
      deal = {
        loads: new Float64Array(players.length),
        left: storage.length,
        player: 0,
        leftInRun: 0,
        size,
        changes: 0,
      };
      this.deals.set(storage, deal);
    }
    const { loads } = deal;
    if (Math.abs(size - deal.size) > TOLERANCE * deal.size) {
      deal.size = size;
      // One change may follow a narrow border; more mean that the pieces are uneven.
      if (++deal.changes > 1) deal.leftInRun = 0;
    }
    if (2 * deal.leftInRun < size) {
      deal.player = leastLoaded(loads);
      const longest = rows > 1 || this.tiled.has(storage) || deal.changes > 1 ? 1 : this.workersPerNode;
      deal.leftInRun = size * Math.max(1, Math.min(longest, lastShare(deal, size)));
    }
    deal.leftInRun -= size;
    deal.left -= size;
    loads[deal.player] += size;
    return players[deal.player];
  }
}

function leastLoaded(loads: Float64Array): number {
  let least = 0;
  for (let player = 1; player < loads.length; player++) if (loads[player] < loads[least]) least = player;
  return least;
}

/** The pieces that the next player would get if the rest of the array were shared among those whose turn has come. */
function lastShare({ loads, left, player }: Deal, size: number): number {
  let waiting = 0;
  for (const load of loads) if (load < loads[player] + size) waiting++;
  const fairShare = loads.reduce((sum, load) => sum + load, left) / loads.length;
  return Math.ceil(Math.min(left / waiting, fairShare - loads[player]) / size);
}
