// Counter-based migration. Wang, Li, Jaleel, Yang and Tang, "GRIT: Enhancing Multi-GPU Performance with Fine-Grained
// Dynamic Page Placement", section II-B: a fault maps the page where it is, and only heavy remote use moves it.
import { bytes, count, type ValuesOf } from '../../../config/fields.js';
import type { PageAccess, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import { PageMap } from '../../../parts/base/page-map.js';
import { needsNodes } from '../common/needs.js';

export const counterOptions = {
  accesses: count(1, 2 ** 30)
    .default(256)
    .describe("A node's remote accesses to a group of pages, at which the page of the last one moves to it."),
  group: bytes(1, 2 ** 40)
    .default(65536)
    .describe('The memory that shares one counter; never less than a page.'),
};

/** Each node's count of its remote accesses to each group of pages. */
export class AccessCounters {
  private readonly groups = new PageMap<number[]>();
  private readonly pagesPerGroup: number;

  constructor(
    private readonly context: PlacementContext,
    private readonly options: ValuesOf<typeof counterOptions>,
  ) {
    this.pagesPerGroup = Math.max(1, options.group / context.config.pageSize);
  }

  count({ page, node }: PageAccess): void {
    const { pages, topology } = this.context;
    if (pages.holds(page, node)) return;
    const group = Math.floor(page / this.pagesPerGroup);
    const counts = this.groups.get(group) ?? this.groups.add(group, new Array(topology.nodes.length).fill(0));
    if (++counts[node] < this.options.accesses) return;
    counts[node] = 0;
    pages.migrate(page, node);
  }
}

export const accessCounter: PlacementPolicy<typeof counterOptions> = {
  name: 'access-counter',
  summary: 'A page is used remotely until a node has made many accesses to its neighbourhood, and then moves there.',
  section: 'accessCounter',
  options: counterOptions,
  refuse: needsNodes,
  create(context, options) {
    const counters = new AccessCounters(context, options);
    return {
      place: (_page, node) => node,
      // A fault does no more than map the page where it is.
      fault: () => undefined,
      memoryAccess: (event) => counters.count(event),
    };
  },
};
