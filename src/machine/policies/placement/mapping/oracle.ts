// The yardstick of Cruz, "Online Thread and Data Mapping Using the Memory Management Unit", section 6.3: it sees every
// access, and periodically maps the threads and moves each page to the node that has used it most. It does not know the
// future, and pays for its moves like any other policy.
import { real } from '../../../config/fields.js';
import type { PageAccess, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import { needsNodes } from '../common/needs.js';
import { largest } from '../common/ranking.js';
import { Tracker } from './tracker.js';

const options = {
  period: real(1e-6, 1e6).default(100).describe('Milliseconds between two mappings, before paging.timeScale.'),
};

class Oracle extends Tracker {
  /** The pages on which a node has overtaken the home since the last mapping; no other can need to move. */
  private readonly contested = new Set<number>();

  constructor(context: PlacementContext, period: number) {
    super(context, { sharers: 2, initialCount: 0 });
    this.every(
      () => period,
      () => this.map(),
    );
  }

  access({ page, home, core, node }: PageAccess): void {
    const history = this.historyOf(page);
    this.share(history, core, 1);
    if (++history.nodes[node] > history.nodes[home]) this.contested.add(page);
  }

  private map(): void {
    const { pages } = this.context;
    this.mapper.remap();
    for (const page of this.contested) {
      const { nodes } = this.historyOf(page);
      const home = pages.homeOf(page);
      const top = largest(nodes);
      if (home !== undefined && nodes[top] > nodes[home]) pages.migrate(page, top);
    }
    this.contested.clear();
  }
}

export const oracle: PlacementPolicy<typeof options> = {
  name: 'oracle',
  summary: 'Sees every access, and periodically moves each page to the node that has used it most.',
  options,
  uses: ['paging.timeScale', 'paging.threadMapping'],
  refuse: needsNodes,
  create: (context, { period }) => new Oracle(context, period),
};
