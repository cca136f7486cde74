import { INVALID, type LineState } from './cache/line-state.js';
import { directoryEntries, shapeFor } from './config/capacity.js';
import type { MachineContext } from './context.js';
import type { Classifier } from './deactivation/classifier.js';
import { AdaptiveStore } from './directory/adaptive-store.js';
import { Directory, DirectoryTally } from './directory/directory.js';
import type { EntryStore } from './directory/entry-store.js';
import { FixedStore } from './directory/fixed-store.js';
import type { SharerPolicy } from './directory/sharers/encoding.js';
import { FullMap } from './directory/sharers/full-map.js';
import { sharerEncodings } from './directory/sharers/registry.js';
import { UnboundedStore } from './directory/unbounded-store.js';
import type { Memory } from './memory/memory.js';
import type { Network } from './network/network.js';
import { Queues } from './network/queues.js';
import { Controller, type ControllerParts } from './protocol/controller.js';
import { DirectMemory } from './protocol/direct-memory.js';
import { flows } from './protocol/flows/registry.js';
import { PrivateCaches } from './protocol/private-caches.js';
import { SharedCache, SharedCacheTally } from './protocol/shared-cache.js';
import { Switches } from './protocol/switches.js';

export interface HierarchyOptions {
  readonly classifier: Classifier | undefined;
  readonly adaptive: boolean;
  readonly sharers: SharerPolicy | undefined;
}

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
  /** The controllers that the cores talk to. `directory.*` configures these. */
  readonly controllers: Controller[] = [];
  readonly home: Controller | undefined;
  readonly switches: Switches | undefined;
  readonly directoryTally = new DirectoryTally();
  readonly sharedCacheTally = new SharedCacheTally();
  private readonly common: Pick<ControllerParts, 'moment' | 'network' | 'homes' | 'flow'>;

  constructor(
    private readonly context: MachineContext,
    private readonly network: Network,
    private readonly memory: Memory,
    private readonly options: HierarchyOptions,
  ) {
    const { config, layout, moment } = context;
    const homes = new Queues(network.sites.count, moment, config.quantum);
    this.common = { moment, network, homes, flow: flows.create(config, { config, network }) };
    this.switches = layout.modules > 1 ? new Switches(context, network) : undefined;
    this.home = layout.hasHomeLevel ? this.buildHome() : undefined;
    if (config.llc.size === 0) this.buildFlat();
    else
      for (const [socket, cores] of layout.coresOfSocket.entries())
        if (cores.length > 0) this.buildSocket(socket, cores);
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
    const cycles = flush + (this.home ?? this.controllers[0]).recall(line, keep, 'recall');
    if (this.home !== undefined || this.sharedCaches.length === 0) return cycles;
    return cycles + (keep === INVALID ? this.sharedCaches[0].drop(line) : this.sharedCaches[0].clean(line));
  }

  private memorySites(): number[] {
    return this.context.config.nodes.map((_, node) => this.network.sites.ofMemory(node));
  }

  private buildHome(): Controller {
    const { config, layout } = this.context;
    return new Controller({
      ...this.common,
      homeSites: this.memorySites(),
      directory: new Directory(new UnboundedStore(), new FullMap(layout.sockets), new DirectoryTally()),
      backing: this.memory,
      agentCount: layout.sockets,
      protocol: config.protocol,
      notified: config.home.cleanEvictions === 'notify',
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
    });
    cache.serve(controller);
  }

  private attach(
    cores: number[],
    partitions: number,
    parts: Pick<ControllerParts, 'homeSites' | 'backing' | 'protocol' | 'lookup' | 'bypassLookup' | 'switches'>,
  ): Controller {
    const { config } = this.context;
    const sharers = sharerEncodings.create(config, { config, agents: cores.length }, this.options.sharers);
    const store = this.buildStore(partitions, parts.homeSites.length / partitions);
    const controller = new Controller({
      ...this.common,
      ...parts,
      directory: new Directory(store, sharers, this.directoryTally),
      agentCount: cores.length,
      notified: config.directory.cleanEvictions === 'notify',
      occupancy: config.directory.occupancy,
    });
    for (const core of cores)
      this.cores[core] = new PrivateCaches(this.context, core, controller, this.options.classifier);
    this.controllers.push(controller);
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
