import { UsageError, unknownName } from '../support/errors.js';
import { Random } from '../support/random.js';
import { Layout } from './config/layout.js';
import type { MachineConfig } from './config/schema.js';
import { type MachineContext, Moment } from './context.js';
import { MissWindow } from './core/miss-window.js';
import type { Classifier } from './deactivation/classifier.js';
import { Ncrt } from './deactivation/ncrt.js';
import { PrivatePages } from './deactivation/private-pages.js';
import { Occupancy } from './directory/occupancy.js';
import { Hierarchy } from './hierarchy.js';
import { Census } from './memory/census.js';
import { Memory } from './memory/memory.js';
import { Mmu } from './memory/mmu.js';
import { PageControl } from './memory/page-control.js';
import { PageTable } from './memory/page-table.js';
import { Pager } from './memory/pager.js';
import { Network } from './network/network.js';
import { combineObservers } from './observer.js';
import { COHERENCE_MODES, type Coherence, type MachineOptions } from './options.js';
import { createPlacement, hasHooks } from './placement/choice.js';
import { Threads } from './placement/mapping/threads.js';
import type { Placement } from './placement/placement.js';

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
