// The Locality-Aware Page Table. Cruz, "Online Thread and Data Mapping Using the Memory Management Unit", chapter 3:
// the hardware notes who misses in the TLB on each page, and the operating system periodically scans all pages.
import { count, real } from '../../../config/fields.js';
import type { PageEvent, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import { needsTlbs } from '../common/needs.js';
import { largest } from '../common/ranking.js';
import { MmuTracker } from './tracker.js';

const LARGEST_COUNT = 255;
/** Milliseconds. */
const INTERVAL = { first: 300, step: 50, shortest: 50, longest: 500 };

const options = {
  sharers: count(1, 64).default(4).describe('The latest threads that a page remembers.'),
  factor: real(0, 1024)
    .default(2)
    .describe("A page moves to a node whose counter is at least this many times the page's mean."),
};

class Lapt extends MmuTracker {
  protected readonly eventCycles = 101;
  /** Milliseconds until the threads are mapped again. */
  private interval = INTERVAL.first;
  private readonly restartScanTimer: () => void;

  constructor(
    context: PlacementContext,
    sharers: number,
    private readonly factor: number,
  ) {
    super(context, { sharers, initialCount: 0 });
    this.every(
      () => this.interval,
      () => this.mapThreads(),
    );
    this.restartScanTimer = this.every(
      () => INTERVAL.longest,
      () => this.scan(),
    );
  }

  tlbFill(event: PageEvent): void {
    if (this.accepts(event)) this.share(this.historyOf(event.page), event.core, 1);
  }

  private mapThreads(): void {
    if (!this.mapper.remap()) {
      this.interval = Math.min(INTERVAL.longest, this.interval + INTERVAL.step);
      return;
    }
    this.interval = Math.max(INTERVAL.shortest, this.interval / 2);
    this.scan();
    this.restartScanTimer();
  }

  private scan(): void {
    const { pages, site } = this.context;
    const { layout, threads } = site;
    for (const [page, { sharers, nodes }] of this.histories) {
      for (const thread of sharers) {
        const node = layout.nodeOfCore[threads.coreOf[thread]];
        nodes[node] = Math.min(LARGEST_COUNT, nodes[node] + 1);
      }
      const top = largest(nodes);
      if (top === pages.homeOf(page)) continue;
      const mean = Math.floor(nodes.reduce((sum, value) => sum + value) / nodes.length);
      if (nodes[top] < this.factor * mean) continue;
      pages.migrate(page, top);
      if (mean >= 1) for (const node of nodes.keys()) nodes[node] >>= 1;
    }
  }
}

export const lapt: PlacementPolicy<typeof options> = {
  name: 'lapt',
  summary: 'The page table notes who misses in the TLB; a periodic scan maps threads and moves pages.',
  options,
  uses: ['paging.timeScale', 'paging.threadMapping'],
  refuse: needsTlbs,
  create: (context, { sharers, factor }) => new Lapt(context, sharers, factor),
};
