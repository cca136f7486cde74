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
import { Memory } from './memory/memory.js';
import { Mmu } from './memory/mmu.js';
import { PageTable } from './memory/page-table.js';
import { Network } from './network/network.js';
import { combineObservers } from './observer.js';
import { COHERENCE_MODES, type Coherence, type MachineOptions } from './options.js';
import { interleaveOver } from './placement/interleave.js';
import type { PlacementPolicy } from './placement/placement.js';
import { placements } from './placement/registry.js';

/** Builds and holds the parts of one machine. */
export class Hardware {
  readonly context: MachineContext;
  readonly coherence: Coherence;
  readonly network: Network;
  readonly pageTable: PageTable;
  readonly mmu: Mmu;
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
    const context: MachineContext = {
      config,
      layout: new Layout(config),
      moment: new Moment(),
      clocks: new Float64Array(config.cores),
      random: new Random(seed),
      check,
      observer: combineObservers(observers),
    };
    this.context = context;
    this.network = new Network(context, policies.network);
    const placement = placements.create(config, { config, topology: config }, ownPlacement(config, options));
    this.pageTable = new PageTable(context, placement);
    this.mmu = new Mmu(context, this.pageTable);
    this.memory = new Memory(context, this.network.sites, this.pageTable);
    this.classifier = this.buildClassifier();
    this.hierarchy = new Hierarchy(context, this.network, this.memory, {
      classifier: this.classifier,
      adaptive: coherence === 'raccd+adr',
      sharers: policies.sharers,
    });
    this.window = new MissWindow(context);
  }

  private buildClassifier(): Classifier | undefined {
    if (this.coherence === 'full') return undefined;
    if (this.coherence !== 'pt') return new Ncrt(this.context, this.mmu);
    return new PrivatePages(this.context, this.mmu, (core, line) =>
      this.hierarchy.cores[core].flushIfNonCoherent(line),
    );
  }
}

function ownPlacement(config: MachineConfig, { policies, interleave }: MachineOptions): PlacementPolicy | undefined {
  if (interleave === undefined) return policies?.placement;
  const name = policies?.placement?.name ?? config.placement;
  if (name === 'first-touch' || name === 'interleave') return interleaveOver(interleave);
  throw new UsageError(
    `regime di interleaves pages, so placement=${name} would have no effect; use regime dft or naft.`,
  );
}
