import type { Scope } from '../../compiler/subset/scope.js';
import { HRSP, SNP } from '../parts/network/messages.js';
import type { Network } from '../parts/network/network.js';
import type { ProtocolTally } from './tally.js';
import type { Targets } from './transaction.js';

/** How one snoop reaches many caches, and how their acknowledgments come back. */
export interface FanOut {
  /** Returns the cycles until `collector` knows that all have answered. There is at least one target. */
  send(from: number, targets: Targets, collector: number): number;
}

/** A snoop and an acknowledgment for each target. The snoops leave `interval` cycles apart. */
export class Unicast implements FanOut {
  static readonly scope: Scope = (code) => eval(code);

  constructor(
    private readonly network: Network,
    private readonly interval: number,
  ) {}

  send(from: number, { sites, count, cycles }: Targets, collector: number): number {
    const { network, interval } = this;
    let slowest = 0;
    for (let index = 0; index < count; index++) {
      const roundTrip = network.send(SNP, from, sites[index]) + network.send(HRSP, sites[index], collector);
      slowest = Math.max(slowest, index * interval + roundTrip);
    }
    return slowest + cycles;
  }
}

/**
 * One snoop, which the switches copy, and one acknowledgment, which they merge on the same links back. Hosomi, Kano,
 * Nakamura, Hirose and Nakata, "A DSM Architecture for a Parallel Computer Cenju-4", section 3.2.
 */
export class Multicast implements FanOut {
  constructor(
    private readonly network: Network,
    private readonly mergeCycles: number,
    private readonly tally: ProtocolTally,
  ) {}

  send(from: number, { sites, count, cycles }: Targets): number {
    const { network } = this;
    let farthest = sites[0];
    if (count === 1) return network.send(SNP, from, farthest) + cycles + network.send(HRSP, farthest, from);
    const links = new Set<number>();
    for (const site of sites.subarray(0, count)) {
      network.addLinks(from, site, links);
      if (network.idleCycles(SNP, from, site) > network.idleCycles(SNP, from, farthest)) farthest = site;
    }
    this.tally.multicasts++;
    const branches = Math.max(0, links.size - network.hops(from, farthest));
    network.countHops(SNP, branches);
    network.countHops(HRSP, branches);
    return network.send(SNP, from, farthest) + cycles + this.mergeCycles + network.send(HRSP, farthest, from);
  }
}
