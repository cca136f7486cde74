import { UsageError, unknownName } from '../../support/errors.js';
import { Random } from '../../support/random.js';
import type { MachineConfig } from '../config/schema.js';
import { Census } from '../paging/census.js';
import { Mmu } from '../paging/mmu.js';
import { PageControl } from '../paging/page-control.js';
import { PageTable } from '../paging/page-table.js';
import { Pager } from '../paging/pager.js';
import type { Placement } from '../paging/placement.js';
import { combineObservers } from '../parts/base/observer.js';
import { MissWindow } from '../parts/core/miss-window.js';
import { Occupancy } from '../parts/directory/occupancy.js';
import { Layout } from '../parts/network/layout.js';
import { Network } from '../parts/network/network.js';
import { PrivatePages } from '../policies/coherence/private-pages.js';
import { Ncrt } from '../policies/coherence/raccd.js';
import { Threads } from '../policies/placement/mapping/threads.js';
import type { Classifier } from '../protocol/classifier.js';
import { type MachineContext, Moment } from '../protocol/context.js';
import { Memory } from '../protocol/memory.js';
import { Hierarchy } from './hierarchy.js';
import { COHERENCE_MODES, type Coherence, type MachineOptions } from './options.js';
import { createPlacement, hasHooks } from './placement.js';

/** Builds and holds the parts of one machine. */
export class Hardware {
  readonly context: MachineContext;
  readonly coherence: Coherence;
  readonly network: Network;
  readonly pageTable: PageTable;
  readonly mmu: Mmu;
  readonly driver: MachineOptions['driver'];
  readonly placement: Placement;
  readonly pages = new PageControl(this);
  readonly threads: Threads;
  /** The MMU, if pages can move. */
  readonly pager: Pager | undefined;
  readonly census: Census | undefined;
  /** Pages below the first array hold a runtime's own data. They are pinned, and no hook of the policy hears of them. */
  firstProgramPage: number;
  private hasArrays = false;
  readonly memory: Memory;
  readonly classifier: Classifier | undefined;
  readonly hierarchy: Hierarchy;
  readonly window: MissWindow;
  readonly occupancy = new Occupancy();
  /** Calls of raccd_invalidate, and the lines that they flushed. */
  readonly flushes = { calls: 0, lines: 0 };

  constructor(config: MachineConfig, options: MachineOptions) {
    const { coherence = 'full', check = false, seed = 1, policies = {}, observers = [] } = options;
    if (!COHERENCE_MODES.includes(coherence)) throw unknownName('coherence mode', coherence, COHERENCE_MODES);
    if (coherence === 'raccd+adr' && config.directory.entries === 'unbounded') {
      throw new UsageError(`raccd+adr resizes a finite directory, and ${config.name} has none; set directory.entries.`);
    }
    this.coherence = coherence;
    const context = {
      config,
      layout: new Layout(config),
      moment: new Moment(),
      clocks: new Float64Array(config.cores),
      random: new Random(seed),
      check,
      observer: undefined as MachineContext['observer'],
    };
    this.context = context;
    this.driver = options.driver;
    this.firstProgramPage = this.driver === 'tasks' ? Number.POSITIVE_INFINITY : 0;
    this.threads = new Threads(this, config.cores, this.driver === 'trace' && config.paging.threadMapping);
    this.placement = createPlacement(config, options, this);
    const pagesMove = hasHooks(this.placement) || config.paging.driver === 'gpu';
    this.census = pagesMove || config.paging.census ? new Census(this, config.cores) : undefined;
    context.observer = combineObservers(this.census ? [...observers, this.census] : observers);
    this.network = new Network(context, policies.network);
    this.pageTable = new PageTable(context, this.placement);
    this.pager = pagesMove ? new Pager(this, this.placement) : undefined;
    this.mmu = this.pager ?? new Mmu(context, this.pageTable);
    this.memory = new Memory(context, this.network.sites, this.pageTable);
    this.classifier = this.buildClassifier();
    this.hierarchy = new Hierarchy(context, this.network, this.memory, {
      classifier: this.classifier,
      adaptive: coherence === 'raccd+adr',
      sharers: policies.sharers,
      pageOf: (frame) => this.pageTable.pageOf(frame),
    });
    this.window = new MissWindow(context);
  }

  /** The program has allocated an array, above all earlier ones. */
  addArray(name: string, address: number, bytes: number): void {
    if (!this.hasArrays) this.firstProgramPage = Math.floor(address / this.context.config.pageSize);
    this.hasArrays = true;
    this.hierarchy.names.add(name, address, bytes);
    this.placement.addArray?.(name, address, bytes);
  }

  /** Sentences that qualify the counters. */
  notes(): string[] {
    return [...this.hierarchy.names.unmatched(), ...(this.placement.notes?.() ?? [])];
  }

  /** Another thread takes over a core: its non-coherent lines are flushed, and its NCRT and TLB are emptied. */
  switchContext(core: number): void {
    const { clocks, moment } = this.context;
    moment.begin(core, clocks[core]);
    clocks[core] += this.hierarchy.cores[core].flushNonCoherent() + moment.wait;
    if (this.classifier instanceof Ncrt) this.classifier.clear(core);
    this.pager?.forgetCore(core);
  }

  private buildClassifier(): Classifier | undefined {
    if (this.coherence === 'full') return undefined;
    if (this.coherence !== 'pt') return new Ncrt(this.context, this.mmu);
    return new PrivatePages(this.context, this.mmu, (core, line) =>
      this.hierarchy.cores[core].flushIfNonCoherent(line),
    );
  }
}
