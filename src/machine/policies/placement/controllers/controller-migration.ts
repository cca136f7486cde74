// Dynamic page migration. Awasthi, Nellans, Sudan, Balasubramonian and Davis, "Handling the Problems and Opportunities
// Posed by Multiple On-Chip Memory Controllers", section 3.2: adaptive first touch places new pages, and at the end of
// each epoch a controller that is losing row locality sheds its least recently used ones.
import { count, flag, real, type ValuesOf } from '../../../config/fields.js';
import type { PageAccess, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import type { ControllerTally } from '../../../parts/memory/dram.js';
import { needsDram } from '../common/needs.js';
import { cheapest } from '../common/ranking.js';
import { AdaptiveFirstTouch, adaptiveOptions, weight } from './adaptive-first-touch.js';

/** Epochs after its move during which a page stays where it is. */
const EXEMPT_EPOCHS = 2;

const options = {
  ...adaptiveOptions,
  drop: real(0, 100)
    .default(10)
    .describe('A controller sheds pages when its row hit rate has fallen by this percentage of itself.'),
  pages: count(1, 2 ** 20)
    .default(10)
    .describe('Pages that it sheds at the end of an epoch.'),
  moveDistance: weight(100, "a recipient's hops from the donor"),
  moveConflicts: weight(100, "a recipient's row conflicts in the last epoch"),
  lazy: flag()
    .default(true)
    .describe('Whether cores go on while a page is copied. They always wait for its shootdown.'),
};

type Options = ValuesOf<typeof options>;

class ControllerMigration extends AdaptiveFirstTouch {
  /** Every page that has reached memory, least recently used first. */
  private readonly byUse = new Set<number>();
  /** The number of the epoch at whose end a page was last moved. */
  private readonly movedAt = new Map<number, number>();
  private epochs = 0;

  constructor(
    context: PlacementContext,
    private readonly options: Options,
  ) {
    super(context, options);
  }

  memoryAccess({ page }: PageAccess): void {
    this.byUse.delete(page);
    this.byUse.add(page);
  }

  protected override endEpoch(): void {
    const before = this.lastEpoch;
    super.endEpoch();
    this.epochs++;
    const latest = this.lastEpoch as ControllerTally[];
    const donors = [...latest.keys()].filter((node) => before && this.isLosingLocality(before[node], latest[node]));
    const others = this.nodesWithRoom().filter((node) => !donors.includes(node));
    const { network } = this.context.site;
    const { moveDistance, moveConflicts } = this.options;
    for (const donor of donors) {
      const hopsTo = (node: number): number =>
        network.hops(network.sites.ofMemory(donor), network.sites.ofMemory(node));
      const [recipient] = cheapest(
        others,
        (node) => moveDistance * hopsTo(node) + moveConflicts * latest[node].rowConflicts,
      );
      if (recipient !== undefined) this.shed(donor, recipient);
    }
  }

  /** A controller that was idle in either epoch has no rate to compare. */
  private isLosingLocality(before: ControllerTally, latest: ControllerTally): boolean {
    if (before.rowHits === 0 || latest.accesses === 0) return false;
    return 100 * latest.rowHits * before.accesses <= (100 - this.options.drop) * before.rowHits * latest.accesses;
  }

  private shed(donor: number, recipient: number): void {
    const { pages, site } = this.context;
    let left = this.options.pages;
    for (const page of this.byUse) {
      const movedAt = this.movedAt.get(page) ?? Number.NEGATIVE_INFINITY;
      if (pages.homeOf(page) !== donor || this.epochs - movedAt <= EXEMPT_EPOCHS) continue;
      this.movedAt.set(page, this.epochs);
      site.pages.migrate(page, recipient, this.options.lazy ? 'lazy' : 'eager');
      if (--left === 0) return;
    }
  }
}

export const controllerMigration: PlacementPolicy<typeof options> = {
  name: 'controller-migration',
  summary: 'Adaptive first touch, and a memory controller that is losing row locality sheds pages to another.',
  section: 'controllerMigration',
  options,
  uses: ['paging.timeScale'],
  refuse: needsDram,
  create: (context, chosen) => new ControllerMigration(context, chosen),
};
