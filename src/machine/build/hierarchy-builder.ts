import { tableOf } from '../../compiler/subset/tables.js';
import { directoryEntries } from '../config/capacity.js';
import { Queues } from '../parts/base/queues.js';
import { shapeFor } from '../parts/cache/tag-array.js';
import { Directory, DirectoryTally } from '../parts/directory/directory.js';
import type { EntryStore } from '../parts/directory/entry-store.js';
import { FixedStore } from '../parts/directory/fixed-store.js';
import { UnboundedStore } from '../parts/directory/unbounded-store.js';
import type { Network } from '../parts/network/network.js';
import { flows } from '../policies/flows/registry.js';
import type { Classifier } from '../protocol/classifier.js';
import type { CoherenceMode } from '../protocol/coherence-mode.js';
import type { MachineContext } from '../protocol/context.js';
import { Controller } from '../protocol/controller.js';
import type { ControllerParts, ControllerPolicies } from '../protocol/controller-parts.js';
import { DirectMemory } from '../protocol/direct-memory.js';
import type { SharerPolicy } from '../protocol/encoding.js';
import { Hierarchy } from '../protocol/hierarchy.js';
import type { InstructionCaches } from '../protocol/instruction-caches.js';
import type { Level } from '../protocol/level.js';
import type { Memory } from '../protocol/memory.js';
import type { AddressNames } from '../protocol/names.js';
import { PrivateCaches } from '../protocol/private-caches.js';
import { SharedCaches } from '../protocol/shared-caches.js';
import { Switches } from '../protocol/switches.js';
import { ProtocolTally } from '../protocol/tally.js';
import { configuredPolicies, plainPolicies } from './level-policies.js';

export interface HierarchyOptions {
  readonly coherence: CoherenceMode;
  readonly classifier: Classifier | undefined;
  readonly sharers: SharerPolicy | undefined;
  readonly names: AddressNames;
  readonly code: InstructionCaches | undefined;
}

/** What places a controller in the machine. */
type Wiring = Omit<ControllerParts, keyof ControllerPolicies | 'moment' | 'network' | 'homes' | 'directory'>;

/**
 * Joins caches, directories and memory in one of three ways:
 * - no shared cache: one controller keeps all cores coherent, with a directory at each node's memory;
 * - one socket: its controller stands in front of the shared cache, and that in front of memory;
 * - several sockets: each is as above, and a home controller keeps their shared caches coherent.
 */
export class HierarchyBuilder {
  readonly hierarchy: Hierarchy;
  /** The controllers that have the configured policies, and what those policies know of the last of them. */
  readonly configured: Controller[] = [];
  configuredLevel!: Level;
  /** Of the directories that the cores talk to. */
  readonly directoryTally = new DirectoryTally();

  private readonly protocolTally = new ProtocolTally();
  private readonly homes: Queues;
  private readonly sharedParts = new Map<unknown, unknown>();

  constructor(
    private readonly context: MachineContext,
    private readonly network: Network,
    private readonly memory: Memory,
    private readonly options: HierarchyOptions,
  ) {
    const { config, layout, moment } = context;
    const { sites } = network;
    this.homes = new Queues(sites.count, moment, config.quantum);
    const cores = new PrivateCaches(context, options.classifier, flows.chosen(config).updates === true, options.code);
    const switches = layout.modules > 1 ? new Switches(context, network) : undefined;
    const sockets = layout.coresOfSocket.flatMap((members, socket) => (members.length > 0 ? [socket] : []));
    const firstBanks = sockets.map((socket) => sites.ofBank(socket, 0));
    const shared = config.llc.size > 0 ? new SharedCaches(context, firstBanks) : undefined;
    const home = shared && layout.hasHomeLevel ? this.buildHome(shared, sockets, switches) : undefined;
    const controllers = shared ? this.buildChips(cores, shared, sockets) : [this.buildFlat(cores, switches)];
    shared?.connect(home ?? new DirectMemory(memory, network, shared), controllers);
    for (const controller of controllers) cores.connect(controller);
    this.hierarchy = new Hierarchy(cores, shared, controllers, home, switches, options.classifier !== undefined);
  }

  private atMemory(switches: Switches | undefined) {
    const { nodes, protocol } = this.context.config;
    const homeSites = nodes.map((_, node) => this.network.sites.ofMemory(node));
    return { homeSites, backing: this.memory, chip: 0, firstCache: 0, protocol, bypassLookup: 0, switches };
  }

  private buildHome(agents: SharedCaches, sockets: number[], switches: Switches | undefined): Controller {
    const { home } = this.context.config;
    return this.buildController('sockets', new UnboundedStore(), new DirectoryTally(), {
      ...this.atMemory(switches),
      agents,
      agentSites: tableOf(
        Int32Array,
        sockets.map((socket) => this.network.sites.ofSocket(socket)),
      ),
      cleanEvictions: home.cleanEvictions,
      lookup: home.latency,
      occupancy: 0,
    });
  }

  private buildFlat(agents: PrivateCaches, switches: Switches | undefined): Controller {
    const { config, layout } = this.context;
    const { cleanEvictions, latency, occupancy } = config.directory;
    return this.buildController('cores', this.buildStores(1, layout.nodes, 1)[0], this.directoryTally, {
      ...this.atMemory(switches),
      agents,
      agentSites: tableOf(Int32Array, [...layout.nodeOfCore.keys()]),
      cleanEvictions,
      lookup: latency,
      occupancy,
    });
  }

  private buildChips(agents: PrivateCaches, backing: SharedCaches, sockets: number[]): Controller[] {
    const { config, layout } = this.context;
    const { directory, llc, protocol } = config;
    const stores = this.buildStores(sockets.length, 1, layout.banks);
    return sockets.map((socket, chip) =>
      this.buildController('cores', stores[chip], this.directoryTally, {
        homeSites: Array.from({ length: layout.banks }, (_, bank) => this.network.sites.ofBank(socket, bank)),
        backing,
        chip,
        firstCache: layout.coresOfSocket[socket][0],
        protocol: layout.hasHomeLevel && protocol === 'mesif' ? 'mesi' : protocol,
        bypassLookup: llc.latency,
        switches: undefined,
        agents,
        agentSites: tableOf(Int32Array, layout.coresOfSocket[socket]),
        cleanEvictions: directory.cleanEvictions,
        lookup: Math.max(directory.latency, llc.latency),
        occupancy: directory.occupancy,
      }),
    );
  }

  private buildController(
    among: 'cores' | 'sockets',
    store: EntryStore,
    tally: DirectoryTally,
    wiring: Wiring,
  ): Controller {
    const { context, network, homes, sharedParts } = this;
    const isConfigured = context.config.directory.level === among;
    const level: Level = {
      ...context,
      network,
      names: this.options.names,
      tally: isConfigured ? this.protocolTally : new ProtocolTally(),
      agents: wiring.agentSites.length,
      agentSites: [...wiring.agentSites],
      shared<Part>(Kind: new () => Part): Part {
        if (!sharedParts.has(Kind)) sharedParts.set(Kind, new Kind());
        return sharedParts.get(Kind) as Part;
      },
    };
    Object.freeze(level);
    const policies = isConfigured ? configuredPolicies(level, this.options.sharers) : plainPolicies(level);
    // Spelled out, so that every controller's parts have one shape and the miss path stays monomorphic.
    const controller = new Controller({
      moment: context.moment,
      network,
      homes,
      homeSites: wiring.homeSites,
      directory: new Directory(store, policies.sharers, tally, policies.sharers.stage !== undefined),
      backing: wiring.backing,
      chip: wiring.chip,
      agents: wiring.agents,
      firstCache: wiring.firstCache,
      agentSites: wiring.agentSites,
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
    if (isConfigured) {
      this.configured.push(controller);
      this.configuredLevel = level;
    }
    return controller;
  }

  private buildStores(count: number, partitions: number, banks: number): EntryStore[] {
    const { directory } = this.context.config;
    const entries = directoryEntries(this.context.config);
    if (!Number.isFinite(entries)) return Array.from({ length: count }, () => new UnboundedStore());
    const shape = shapeFor(entries, directory.ways);
    const { store } = this.options.coherence;
    if (store === undefined) return FixedStore.several(count, shape, directory.replacement, partitions);
    return Array.from({ length: count }, () => store(shape, directory.replacement, partitions, banks));
  }
}
