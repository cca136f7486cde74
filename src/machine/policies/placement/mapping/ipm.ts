// Intense Pages Mapping. Cruz, "Online Thread and Data Mapping Using the Memory Management Unit", chapter 5: each use
// of a page weighs as much as its entry stayed in the TLB, so nothing has to count accesses.
import { count, countOr, real, type ValuesOf } from '../../../config/fields.js';
import type { PlacementContext, PlacementPolicy, TlbEviction } from '../../../paging/placement.js';
import { needsTlbs } from '../common/needs.js';
import { MmuTracker } from './tracker.js';

const LARGEST_COUNT = 2 ** 16 - 1;
const PUBLISHED_SHIFT = 13;
/** The unit for short runs goes with the size of the TLB, as the length of an entry's stay does. */
const CYCLES_PER_ENTRY = 16;

const options = {
  shift: countOr(0, 40, ['auto'])
    .default('auto')
    .describe(
      'Time in the TLB counts in units of 2^shift cycles. auto is 13 with paging.timeScale=1, and else gives 16 cycles for each TLB entry if that is less.',
    ),
  aging: count(1, 15).default(7).describe('Each eviction takes a 2^aging-th off every counter of its page.'),
  lead: count(0, 15).default(2).describe("A page moves when a node's counter is over 2^lead times the home's."),
  period: real(1e-6, 1e6).default(200).describe('Milliseconds between two thread mappings, before paging.timeScale.'),
};

type Options = ValuesOf<typeof options>;

class Ipm extends MmuTracker {
  protected readonly eventCycles = 255;
  private readonly unit: number;

  constructor(
    context: PlacementContext,
    private readonly options: Options,
  ) {
    // Counters start at the largest value that aging leaves alone.
    super(context, { sharers: 2, initialCount: 2 ** options.aging - 1 });
    const { paging, tlb } = context.config;
    const forShortRuns = Math.floor(Math.log2(CYCLES_PER_ENTRY * tlb.entries));
    const auto = paging.timeScale === 1 ? PUBLISHED_SHIFT : Math.min(PUBLISHED_SHIFT, forShortRuns);
    this.unit = 2 ** (options.shift === 'auto' ? auto : options.shift);
    this.serveEvery(options.period);
  }

  tlbEvict(event: TlbEviction): void {
    const { options, unit } = this;
    if (!this.accepts(event)) return;
    const { page, home, core, node, now, filledAt } = event;
    const elapsed = Math.floor(now / unit) - Math.floor(filledAt / unit);
    const history = this.historyOf(page);
    const { nodes } = history;
    this.share(history, core, elapsed);
    for (const other of nodes.keys()) nodes[other] -= nodes[other] >> options.aging;
    nodes[node] = Math.min(LARGEST_COUNT, nodes[node] + elapsed);
    if (nodes[node] > nodes[home] << options.lead) this.queued.set(page, node);
  }

  notes(): string[] {
    if (this.histories.size > 0) return [];
    return ['No page was evicted from a TLB, so placement=ipm saw nothing; use more data, or fewer tlb.entries.'];
  }
}

export const ipm: PlacementPolicy<typeof options> = {
  name: 'ipm',
  summary: 'A page goes to the node whose TLBs hold it longest, and threads that hold the same pages go together.',
  options,
  uses: ['paging.timeScale', 'paging.threadMapping'],
  refuse: needsTlbs,
  create: (context, chosen) => new Ipm(context, chosen),
};
