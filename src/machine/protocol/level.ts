import type { z } from 'zod';
import type { AddedCounters, Policy } from '../config/policy.js';
import { NONE } from '../parts/base/line-state.js';
import type { SharerEncoding } from '../parts/directory/sharer-encoding.js';
import type { Network } from '../parts/network/network.js';
import type { MachineContext } from './context.js';
import type { AddressNames } from './names.js';
import type { ProtocolTally } from './tally.js';
import type { Stage } from './transaction.js';

/** What a built-in policy knows of the controller that it serves. */
export interface Level extends MachineContext {
  readonly network: Network;
  readonly names: AddressNames;
  readonly tally: ProtocolTally;
  /** The caches that an entry has to tell apart, numbered from 0. */
  readonly agents: number;
  /** By agent. */
  readonly agentSites: readonly number[];
  /** The one object of a class that the controllers of a level share, such as a tally of the policy's own. */
  shared<Part>(kind: new () => Part): Part;
}

/** A policy of one level of directories. */
export interface LevelPolicy<Context extends Level, Product, Shape extends z.ZodRawShape = z.ZodRawShape>
  extends Policy<Context, Product, Shape> {
  /** What it adds to the report, for all the controllers of the level together. */
  counters?(level: Level, options: z.output<z.ZodObject<Shape>>): AddedCounters;
}

/** A stage that keys of the configuration switch on, beside whatever the seams choose. */
export interface StagePolicy {
  /** Undefined where it is off. */
  create(level: Level, sharers: SharerEncoding): Stage | undefined;
  counters?(level: Level): AddedCounters;
}

/** For each site, the agent beside it on the chip, or else the first of its socket; NONE if that has none. */
export function agentsAtSites({ network: { sites }, agentSites }: Level): Int32Array {
  const atStop = new Map<number, number>();
  const inSocket = new Map<number, number>();
  const place = (site: number): number => sites.socket[site] * sites.count + sites.stop[site];
  for (let agent = agentSites.length - 1; agent >= 0; agent--) {
    atStop.set(place(agentSites[agent]), agent);
    inSocket.set(sites.socket[agentSites[agent]], agent);
  }
  return Int32Array.from(sites.socket, (socket, site) => atStop.get(place(site)) ?? inSocket.get(socket) ?? NONE);
}
