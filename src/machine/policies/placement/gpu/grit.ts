// Wang, Li, Jaleel, Yang and Tang, "GRIT: Enhancing Multi-GPU Performance with Fine-Grained Dynamic Page Placement",
// section V: every page starts under on-touch migration, and one that keeps faulting turns to duplication if it was only
// read, and to access counters if it was written.
import { count, flag, type ValuesOf } from '../../../config/fields.js';
import type { PageAccess, Placement, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import { needsNodes } from '../common/needs.js';
import { AccessCounters, counterOptions } from './access-counter.js';
import { duplicate } from './duplication.js';
import { PageAttributes } from './page-attributes.js';
import { Schemes } from './schemes.js';

const PA_CACHE_SETS = 16;

const options = {
  threshold: count(1, 1024).default(4).describe('The faults on a page after which its scheme is chosen anew.'),
  prediction: flag().default(true).describe('Whether a scheme that most of a group of pages have spreads to the rest.'),
  ...counterOptions,
};

type Options = ValuesOf<typeof options>;

class Grit implements Placement {
  private readonly attributes = new PageAttributes(PA_CACHE_SETS);
  private readonly schemes: Schemes;
  private readonly accessCounters: AccessCounters;
  private readonly faultsUnder = { 'on-touch': 0, 'access-counter': 0, duplication: 0 };
  private decisions = 0;

  constructor(
    private readonly context: PlacementContext,
    private readonly options: Options,
  ) {
    this.schemes = new Schemes(options.prediction);
    this.accessCounters = new AccessCounters(context, options);
  }

  place(_page: number, node: number): number {
    return node;
  }

  fault(event: PageAccess): void {
    const { pages } = this.context;
    const { page, home, node, write } = event;
    const entry = this.attributes.update(page);
    entry.written ||= write;
    if (++entry.faults === this.options.threshold) {
      this.decisions++;
      this.attributes.delete(page);
      this.schemes.decide(page, entry.written ? 'access-counter' : 'duplication');
    }
    const scheme = this.schemes.of(page);
    this.faultsUnder[scheme]++;
    if (scheme === 'duplication') duplicate(pages, event);
    // A move to the home drops any replicas from when the page was duplicated.
    else pages.migrate(page, scheme === 'on-touch' ? node : home);
  }

  memoryAccess(event: PageAccess): void {
    if (event.home !== event.node && this.schemes.of(event.page) === 'access-counter') this.accessCounters.count(event);
  }

  counters(): Record<string, number> {
    const { attributes, faultsUnder } = this;
    return {
      onTouchFaults: faultsUnder['on-touch'],
      accessCounterFaults: faultsUnder['access-counter'],
      duplicationFaults: faultsUnder.duplication,
      decisions: this.decisions,
      predictedPages: this.schemes.predicted,
      paCacheHits: attributes.hits,
      paCacheMisses: attributes.misses,
      paCacheWritebacks: attributes.writebacks,
      paCacheBytes: attributes.cacheBytes,
    };
  }
}

export const grit: PlacementPolicy<typeof options> = {
  name: 'grit',
  summary: "Chooses on-touch, access-counter or duplication for each page from its faults and its neighbours'.",
  options,
  refuse: needsNodes,
  create: (context, chosen) => new Grit(context, chosen),
};
