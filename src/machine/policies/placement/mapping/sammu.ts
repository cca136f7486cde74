// The Sharing-Aware MMU. Cruz, "Online Thread and Data Mapping Using the Memory Management Unit", chapter 4: each TLB
// entry counts its accesses, and a threshold that adapts to each page filters out its light users.
import { choice, count, countOr, real, type ValuesOf } from '../../../config/fields.js';
import type {
  PageAccess,
  PageEvent,
  PlacementContext,
  PlacementPolicy,
  TlbEviction,
} from '../../../paging/placement.js';
import { needsTlbs } from '../common/needs.js';
import { MmuTracker } from './tracker.js';

const LARGEST_COUNT = 15;
const COUNTER_BITS = { published: 32, shortRuns: 12 };

const options = {
  counterBits: countOr(1, 32, ['auto'])
    .default('auto')
    .describe("The width of a TLB entry's access counter. auto is 32 with paging.timeScale=1, and else 12."),
  add: count(2, LARGEST_COUNT).default(2).describe("What an event adds to its node's counter; the others lose 1."),
  lead: count(1, LARGEST_COUNT).default(10).describe("A page moves when a node's counter leads the home's by this."),
  decrease: choice(['shift', 'ideal'])
    .default('shift')
    .describe(
      "How a light user lowers the page's threshold: by shifts, as built, or by the formula that they stand for.",
    ),
  period: real(1e-6, 1e6).default(100).describe('Milliseconds between two thread mappings, before paging.timeScale.'),
};

type Options = ValuesOf<typeof options>;

class Sammu extends MmuTracker {
  protected readonly eventCycles = 109;
  /** An access counter that reaches this is reported, and starts again. */
  private readonly saturation: number;

  constructor(
    context: PlacementContext,
    private readonly options: Options,
  ) {
    super(context, { sharers: 2, initialCount: 0 });
    const auto = context.config.paging.timeScale === 1 ? COUNTER_BITS.published : COUNTER_BITS.shortRuns;
    this.saturation = 2 ** (options.counterBits === 'auto' ? auto : options.counterBits);
    this.serveEvery(options.period);
  }

  access(event: PageAccess): void {
    if (event.accesses % this.saturation === 0) this.update(event, this.saturation);
  }

  tlbEvict(event: TlbEviction): void {
    const accesses = event.accesses % this.saturation;
    if (accesses > 0) this.update(event, accesses);
  }

  private update(event: PageEvent, accesses: number): void {
    const { options } = this;
    if (!this.accepts(event)) return;
    const { page, home, core, node } = event;
    const history = this.historyOf(page);
    const { threshold, nodes } = history;
    if (accesses < threshold) {
      const gap = threshold - accesses;
      history.threshold -= Math.floor(
        options.decrease === 'ideal' ? (accesses * gap) / threshold : gap / 2 ** (topBit(threshold) - topBit(accesses)),
      );
      return;
    }
    history.threshold = Math.floor((threshold + accesses) / 2);
    this.share(history, core, 1);
    for (const other of nodes.keys()) {
      nodes[other] =
        other === node ? Math.min(LARGEST_COUNT, nodes[other] + options.add) : Math.max(0, nodes[other] - 1);
    }
    if (nodes[node] - nodes[home] >= options.lead) this.queued.set(page, node);
  }
}

function topBit(value: number): number {
  return Math.floor(Math.log2(value));
}

export const sammu: PlacementPolicy<typeof options> = {
  name: 'sammu',
  summary: 'Each TLB entry counts its accesses; the heavy users of a page attract it, and each other.',
  options,
  uses: ['paging.timeScale', 'paging.threadMapping'],
  refuse: needsTlbs,
  create: (context, chosen) => new Sammu(context, chosen),
};
