import { directoryEntries, shapeFor } from '../config/capacity.js';
import { INVALID, type LineState } from '../parts/base/line-state.js';
import { Queues } from '../parts/base/queues.js';
import { AdaptiveStore } from '../parts/directory/adaptive-store.js';
import { Directory, DirectoryTally } from '../parts/directory/directory.js';
import type { EntryStore } from '../parts/directory/entry-store.js';
import { FixedStore } from '../parts/directory/fixed-store.js';
import { UnboundedStore } from '../parts/directory/unbounded-store.js';
import type { Network } from '../parts/network/network.js';
import type { Classifier } from '../protocol/classifier.js';
import type { MachineContext } from '../protocol/context.js';
import { Controller } from '../protocol/controller.js';
import type { ControllerParts } from '../protocol/controller-parts.js';
import { DirectMemory } from '../protocol/direct-memory.js';
import type { SharerPolicy } from '../protocol/encoding.js';
import type { Level } from '../protocol/level.js';
import type { Memory } from '../protocol/memory.js';
import { AddressNames } from '../protocol/names.js';
import { PrivateCaches } from '../protocol/private-caches.js';
import { SharedCache, SharedCacheTally } from '../protocol/shared-cache.js';
import { Switches } from '../protocol/switches.js';
import { ProtocolTally } from '../protocol/tally.js';
import { configuredPolicies, plainPolicies } from './level-policies.js';

export interface HierarchyOptions {
  readonly classifier: Classifier | undefined;
  readonly adaptive: boolean;
  readonly sharers: SharerPolicy | undefined;
  readonly pageOf: (frame: number) => number;
}

/** What places a controller in the machine. */
type Wiring = Pick<
  ControllerParts,
  'homeSites' | 'backing' | 'protocol' | 'cleanEvictions' | 'lookup' | 'bypassLookup' | 'occupancy' | 'switches'
>;

/**
 * Joins caches, directories and memory in one of three ways:
 * - no shared cache: one controller keeps all cores coherent, with a directory at each node's memory;
 * - one socket: its controller stands in front of the shared cache, and that in front of memory;
 * - several sockets: each is as above, and a home controller keeps their shared caches coherent.
 */
export class Hierarchy {
  /** By core. */
  readonly cores: PrivateCaches[] = [];
  readonly sharedCaches: SharedCache[] = [];
  /** The controllers that the cores talk to. */
  readonly controllers: Controller[] = [];
  readonly home: Controller | undefined;
  /** The controllers that have the configured policies: those above, or the home. */
  readonly configured: Controller[] = [];
  readonly switches: Switches | undefined;
  readonly names: AddressNames;
  readonly updatesSharers: boolean;
  readonly directoryTally = new DirectoryTally();
  readonly protocolTally = new ProtocolTally();
  readonly sharedCacheTally = new SharedCacheTally();
  private readonly homes: Queues;
  private readonly sharedParts = new Map<unknown, unknown>();

  constructor(
    private readonly context: MachineContext,
    private readonly network: Network,
    private readonly memory: Memory,
    private readonly options: HierarchyOptions,
  ) {
    const { config, layout, moment } = context;
    this.homes = new Queues(network.sites.count, moment, config.quantum);
    this.names = new AddressNames(config, options.pageOf);
    this.switches = layout.modules > 1 ? new Switches(context, network) : undefined;
    const sockets = layout.coresOfSocket.flatMap((cores, socket) => (cores.length > 0 ? [socket] : []));
    this.home = layout.hasHomeLevel ? this.buildHome(sockets) : undefined;
    if (config.llc.size === 0) this.buildFlat();
    else for (const socket of sockets) this.buildSocket(socket, layout.coresOfSocket[socket]);
    this.updatesSharers = this.controllers[0].flow.rules.updated !== undefined;
  }

  /** The object of a class that the configured policies share, if one of them has asked for it. */
  sharedPart<Part>(kind: new () => Part): Part | undefined {
    return this.sharedParts.get(kind) as Part | undefined;
  }

  /**
   * Takes a physical line out of every cache (`keep` INVALID) or leaves only clean copies (SHARED), so that memory holds
   * its newest data. Non-coherent copies always go. Call it between transactions, while the line still has its old home.
   */
  recall(line: number, keep: LineState): number {
    let flush = 0;
    if (this.options.classifier !== undefined) {
      for (const core of this.cores)
        if (core.nonCoherentCount > 0) flush = Math.max(flush, core.flushIfNonCoherent(line));
    }
    const cycles = flush + (this.home ?? this.controllers[0]).recalls.recall(line, keep, 'recall');
    if (this.home !== undefined || this.sharedCaches.length === 0) return cycles;
    return cycles + (keep === INVALID ? this.sharedCaches[0].drop(line) : this.sharedCaches[0].clean(line));
  }

  private memorySites(): number[] {
    return this.context.config.nodes.map((_, node) => this.network.sites.ofMemory(node));
  }

  private buildHome(sockets: number[]): Controller {
    const { config } = this.context;
    const agentSites = sockets.map((socket) => this.network.sites.ofSocket(socket));
    return this.buildController('sockets', agentSites, new UnboundedStore(), new DirectoryTally(), {
      homeSites: this.memorySites(),
      backing: this.memory,
      protocol: config.protocol,
      cleanEvictions: config.home.cleanEvictions,
      lookup: config.home.latency,
      bypassLookup: 0,
      occupancy: 0,
      switches: this.switches,
    });
  }

  private buildFlat(): void {
    const { config, layout } = this.context;
    this.attach(layout.coresOfSocket.flat(), layout.nodes, {
      homeSites: this.memorySites(),
      backing: this.memory,
      protocol: config.protocol,
      lookup: config.directory.latency,
      bypassLookup: 0,
      switches: this.switches,
    });
  }

  private buildSocket(socket: number, cores: number[]): void {
    const { context, network, home } = this;
    const { config, layout } = context;
    const upstream = home ?? new DirectMemory(this.memory, network, (line) => cache.siteOf(line));
    const index = this.sharedCaches.length;
    const cache: SharedCache = new SharedCache(context, network.sites, socket, upstream, index, this.sharedCacheTally);
    home?.agents.push(cache);
    this.sharedCaches.push(cache);
    const controller = this.attach(cores, 1, {
      homeSites: Array.from({ length: layout.banks }, (_, bank) => network.sites.ofBank(socket, bank)),
      backing: cache,
      protocol: home && config.protocol === 'mesif' ? 'mesi' : config.protocol,
      lookup: Math.max(config.directory.latency, config.llc.latency),
      bypassLookup: config.llc.latency,
      switches: undefined,
    });
    cache.serve(controller);
  }

  private attach(
    cores: number[],
    partitions: number,
    wiring: Omit<Wiring, 'cleanEvictions' | 'occupancy'>,
  ): Controller {
    const { cleanEvictions, occupancy } = this.context.config.directory;
    const store = this.buildStore(partitions, wiring.homeSites.length / partitions);
    const controller = this.buildController('cores', cores, store, this.directoryTally, {
      ...wiring,
      cleanEvictions,
      occupancy,
    });
    for (const core of cores) {
      this.cores[core] = new PrivateCaches(this.context, core, controller, this.options.classifier);
    }
    this.controllers.push(controller);
    return controller;
  }

  private buildController(
    among: 'cores' | 'sockets',
    agentSites: number[],
    store: EntryStore,
    tally: DirectoryTally,
    wiring: Wiring,
  ): Controller {
    const { context, network, names, homes, sharedParts } = this;
    const isConfigured = context.config.directory.level === among;
    const level: Level = {
      ...context,
      network,
      names,
      tally: isConfigured ? this.protocolTally : new ProtocolTally(),
      agents: agentSites.length,
      agentSites,
      shared<Part>(Kind: new () => Part): Part {
        if (!sharedParts.has(Kind)) sharedParts.set(Kind, new Kind());
        return sharedParts.get(Kind) as Part;
      },
    };
    const policies = isConfigured ? configuredPolicies(level, this.options.sharers) : plainPolicies(level);
    // Spelled out, so that every controller's parts have one shape and the miss path stays monomorphic.
    const controller = new Controller({
      moment: context.moment,
      network,
      homes,
      homeSites: wiring.homeSites,
      directory: new Directory(store, policies.sharers, tally),
      backing: wiring.backing,
      agentCount: agentSites.length,
      protocol: wiring.protocol,
      cleanEvictions: wiring.cleanEvictions,
      lookup: wiring.lookup,
      bypassLookup: wiring.bypassLookup,
      occupancy: wiring.occupancy,
      switches: wiring.switches,
      sharers: policies.sharers,
      flow: policies.flow,
      fanOut: policies.fanOut,
      allocation: policies.allocation,
      stages: policies.stages,
      tally: policies.tally,
    });
    if (isConfigured) this.configured.push(controller);
    return controller;
  }

  private buildStore(partitions: number, banks: number): EntryStore {
    const { config } = this.context;
    const entries = directoryEntries(config);
    if (!Number.isFinite(entries)) return new UnboundedStore();
    const shape = shapeFor(entries, config.directory.ways);
    return this.options.adaptive
      ? new AdaptiveStore(shape, config.directory.replacement, partitions, banks)
      : new FixedStore(shape, config.directory.replacement, partitions);
  }
}
