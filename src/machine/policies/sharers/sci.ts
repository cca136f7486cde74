// A doubly linked list of copies, in the style of the Scalable Coherent Interface (IEEE 1596).

import { choice } from '../../config/fields.js';
import { NONE } from '../../parts/base/line-state.js';
import { HREQ, HRSP, NDR, SNP } from '../../parts/network/messages.js';
import type { BuiltInSharers, EngineEncoding } from '../../protocol/encoding.js';
import type { FanOut } from '../../protocol/fan-out.js';
import type { Level } from '../../protocol/level.js';
import type { Stage, Transaction } from '../../protocol/transaction.js';
import { CacheList, passAlong } from './cache-list.js';

type Purge = 'serial' | 'acknowledged' | 'forwarded';

class SciList extends CacheList implements EngineEncoding, Stage {
  readonly stage = this;
  /** The head that the requester has to link to, or NONE, and the cycles that it took to leave its old place. */
  private oldHead = NONE;
  private unlinking = 0;

  constructor(
    private readonly level: Level,
    private readonly purge: Purge,
  ) {
    super(level.agents);
  }

  /** A reader joins at the head, and a writer moves there. */
  open({ entry, agent, home }: Transaction): void {
    const members = entry === NONE ? [] : this.members(entry);
    const position = members.indexOf(agent);
    this.oldHead = position === 0 ? NONE : (members[0] ?? NONE);
    this.unlinking = position > 0 ? this.unlink(members, position, home) : 0;
  }

  close({ requester, supplier }: Transaction, cycles: number): number {
    if (this.oldHead === NONE) return cycles;
    const head = this.level.agentSites[this.oldHead];
    // A head that was asked for the data has been met already.
    return cycles + this.unlinking + (head === supplier ? 0 : this.roundTrip(requester, head));
  }

  fanOut(): FanOut {
    const { network } = this.level;
    if (this.purge !== 'serial') return passAlong(network, this.purge === 'forwarded' ? 'last' : 'every');
    return {
      send(from, { sites, count, cycles }, collector) {
        let total = 0;
        for (let index = 0; index < count; index++) {
          total += network.send(SNP, index === 0 ? from : collector, sites[index]) + cycles;
          total += network.send(HRSP, sites[index], collector);
        }
        return total;
      },
    };
  }

  leave(entry: number, agent: number, home: number): number[] | undefined {
    const position = this.members(entry).indexOf(agent);
    if (position < 0) return undefined;
    this.unlink(this.members(entry), position, home);
    return [];
  }

  /** A round trip to each neighbour; the head's is the home. */
  private unlink(members: readonly number[], position: number, home: number): number {
    const { network, agentSites } = this.level;
    const site = agentSites[members[position]];
    const next = position + 1 < members.length ? this.roundTrip(site, agentSites[members[position + 1]]) : 0;
    if (position > 0) return next + this.roundTrip(site, agentSites[members[position - 1]]);
    return next + network.send(HREQ, site, home) + network.send(NDR, home, site);
  }

  private roundTrip(from: number, to: number): number {
    return this.level.network.send(SNP, from, to) + this.level.network.send(HRSP, to, from);
  }
}

const options = {
  purge: choice(['serial', 'acknowledged', 'forwarded'])
    .default('serial')
    .describe(
      'serial: each acknowledgment names the next sharer; acknowledged: each sharer answers and passes the invalidation on; forwarded: only the last answers.',
    ),
};

export const sci: BuiltInSharers<typeof options> = {
  name: 'sci',
  summary: 'A doubly linked list through the caches; a reader joins at its head, and an evicted copy unlinks itself.',
  options,
  invalidatedBy: 'caches',
  ignores: { 'timing.snoop': 'the home sends one snoop at most' },
  create: (level, { purge }) => new SciList(level, purge),
};
