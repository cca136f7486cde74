import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { UsageError } from '../../support/errors.js';
import { Random } from '../../support/random.js';
import type { MachineConfig } from '../config/schema.js';
import { Census } from '../paging/census.js';
import { Mmu } from '../paging/mmu.js';
import { PageControl } from '../paging/page-control.js';
import { PageTable } from '../paging/page-table.js';
import { Pager } from '../paging/pager.js';
import type { Placement } from '../paging/placement.js';
import { Relocation } from '../paging/relocation.js';
import { Threads } from '../paging/threads.js';
import { Moment } from '../parts/base/moment.js';
import { combineObservers } from '../parts/base/observer.js';
import { MissWindow } from '../parts/core/miss-window.js';
import { Prefetcher } from '../parts/core/prefetcher.js';
import type { DirectoryTally } from '../parts/directory/directory.js';
import { Occupancy } from '../parts/directory/occupancy.js';
import { Layout } from '../parts/network/layout.js';
import type { Network } from '../parts/network/network.js';
import { coherenceNamed } from '../policies/coherence/registry.js';
import { flows } from '../policies/flows/registry.js';
import type { Classifier } from '../protocol/classifier.js';
import type { CoherenceMode } from '../protocol/coherence-mode.js';
import type { MachineContext } from '../protocol/context.js';
import type { Controller } from '../protocol/controller.js';
import type { Hierarchy } from '../protocol/hierarchy.js';
import { InstructionCaches } from '../protocol/instruction-caches.js';
import type { Level } from '../protocol/level.js';
import { Memory } from '../protocol/memory.js';
import { AddressNames } from '../protocol/names.js';
import { HierarchyBuilder } from './hierarchy-builder.js';
import { buildNetwork } from './network.js';
import type { MachineOptions } from './options.js';
import { createPlacement, hasHooks } from './placement.js';

/** Builds and holds the parts of one machine. */
export class Hardware {
  static readonly scope: Scope = (code) => eval(code);

  readonly context: MachineContext;
  readonly coherence: CoherenceMode;
  readonly network: Network;
  readonly pageTable: PageTable;
  readonly memory: Memory;
  readonly names: AddressNames;
  readonly pages: PageControl;
  readonly threads: Threads;
  readonly placement: Placement;
  readonly census: Census | undefined;
  readonly classifier: Classifier | undefined;
  readonly hierarchy: Hierarchy;
  readonly window: MissWindow;
  readonly mmu: Mmu;
  /** The MMU, if pages can move. */
  readonly pager: Pager | undefined;
  /** Moves pages for a runtime, where there is no pager. */
  readonly relocation: Relocation;
  readonly occupancy = new Occupancy();
  readonly directoryTally: DirectoryTally;
  /** The controllers that have the configured policies, and what those policies know of one of them. */
  readonly configured: readonly Controller[];
  readonly configuredLevel: Level;
  readonly hasUpdatePages: boolean;
  /** Of an entry in a finite directory, beside its sharers. */
  readonly entryBits: number | undefined;
  /** The times that a program has had a core's non-coherent lines flushed, and those lines. */
  readonly flushes = { calls: 0, lines: 0 };
  private hasArrays = false;

  constructor(
    config: MachineConfig,
    readonly options: MachineOptions,
  ) {
    const { coherence = 'full', check = false, seed = 1, policies = {}, observers = [], driver, factor = 1 } = options;
    this.coherence = coherenceNamed(coherence);
    const refusal = this.coherence.refuse?.(config);
    if (refusal) throw new UsageError(refusal);
    const context: MachineContext = Object.freeze({
      config,
      layout: new Layout(config),
      moment: new Moment(),
      clocks: newTable(Float64Array, config.cores),
      random: new Random(seed),
      check,
      observer: combineObservers(observers),
    });
    const { layout, clocks } = context;
    const network = buildNetwork(context, policies.network);
    const pageTable = new PageTable(context, (page, node, core) => this.placement.place(page, node, core));
    const memory = new Memory(context, network.sites, pageTable);
    const pages = new PageControl(context, pageTable);
    const threads = new Threads(clocks, (core) => this.switchContext(core));
    const names = new AddressNames(config, (frame) => pageTable.pageOf(frame));
    if (driver === 'tasks') pageTable.firstProgramPage = Number.POSITIVE_INFINITY;
    this.context = context;
    this.network = network;
    this.pageTable = pageTable;
    this.memory = memory;
    this.pages = pages;
    this.threads = threads;
    this.names = names;

    const site = { driver, layout, clocks, network, pageTable, pages, threads, dram: memory.dram };
    this.placement = createPlacement({ config, topology: config, pages, site }, options);
    const pagesMove = config.paging.driver === 'gpu' || hasHooks(this.placement);
    this.census = config.paging.census || pagesMove ? new Census(context, pageTable, threads, pages) : undefined;

    // The classifier acts on the caches and the TLBs, and both are built after it.
    this.classifier = this.coherence.classifier?.({
      ...context,
      threadsPerCore: driver === 'tasks' ? config.core.threads : 1,
      tlb: {
        translate: (core, line) => this.mmu.translate(core, line),
        shootDown: (core, frame) => this.mmu.shootDown(core, frame),
      },
      flush: (core, line) => this.hierarchy.cores.flushIfNonCoherent(core, line),
    });
    const { hierarchy, ...built } = new HierarchyBuilder(context, network, memory, {
      coherence: this.coherence,
      classifier: this.classifier,
      sharers: policies.sharers,
      code: driver === 'tasks' && config.runtime.code ? new InstructionCaches(config) : undefined,
      names,
    });
    this.hierarchy = hierarchy;
    this.directoryTally = built.directoryTally;
    this.configured = built.configured;
    this.configuredLevel = built.configuredLevel;
    this.hasUpdatePages = flows.chosen(config).updates === true;
    this.entryBits = config.directory.entries === 'unbounded' ? undefined : config.directory.tagBits + STATE_BITS;

    const { kind } = config.prefetch;
    const prefetcher = kind === 'stream' ? new Prefetcher(clocks, config.prefetch, factor) : kind;
    const window = new MissWindow(clocks, config.core.outstanding, prefetcher, factor);
    const paging = { context, network, memory, pageTable, window, hierarchy };
    this.window = window;
    this.relocation = new Relocation(paging);
    this.pager = pagesMove ? new Pager(paging, this.placement) : undefined;
    this.mmu = this.pager ?? new Mmu(context, pageTable);
    pages.pager = this.pager;
  }

  /** The program has allocated an array, above all earlier ones. */
  addArray(name: string, address: number, bytes: number): void {
    if (!this.hasArrays) this.pageTable.firstProgramPage = Math.floor(address / this.context.config.pageSize);
    this.hasArrays = true;
    this.names.add(name, address, bytes);
    this.placement.addArray?.(name, address, bytes);
  }

  /** Flushes a core's non-coherent lines, and forgets its ranges. */
  flush(core: number): void {
    const { clocks, moment } = this.context;
    // Queues see arrivals in time order only if the flush joins them now, beside the misses that are still in flight.
    moment.begin(core, clocks[core]);
    const cycles = this.hierarchy.cores.flushNonCoherent(core);
    clocks[core] += cycles + moment.wait;
    this.classifier?.clear?.(core);
  }

  private switchContext(core: number): void {
    this.flush(core);
    this.pager?.forgetCore(core);
  }
}

/** State bits in a directory entry. */
const STATE_BITS = 8;
