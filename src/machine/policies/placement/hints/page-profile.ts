import { choice, count, cycles, type ValuesOf } from '../../../config/fields.js';
import type { MachineConfig } from '../../../config/schema.js';
import type { PageAccess, PageEvent } from '../../../paging/placement.js';
import { PageMap } from '../../../parts/base/page-map.js';
import { cheapest, largest } from '../common/ranking.js';

/** The paper's reference profile holds every load that takes at least this many cycles. */
const REFERENCE_LATENCY = 4;
const IN_USE = -1;

export const profileOptions = {
  rule: choice(['uniform', 'hop-sensitive'])
    .default('uniform')
    .describe("A page's home: the node with the most samples, or the one nearest to all its samples together."),
  source: choice(['memory', 'loads', 'tlb'])
    .default('memory')
    .describe(
      "What is sampled: requests that reach the page's home, apart from the stores that initialise it; loads that take feedback.latency cycles or more; or TLB misses.",
    ),
  latency: cycles().default(128).describe('The least latency of a sampled load, for feedback.source=loads.'),
  interval: count(1, 2 ** 30)
    .default(1)
    .describe("One in this many of each core's events is sampled."),
};

/** The home chosen for each page. */
export type Homes = ReadonlyMap<number, number>;

/** Samples of who uses each page, beside the reference profile that they are judged by. */
export class PageProfile {
  samples = 0;
  private readonly sampled = new PageMap<number[]>();
  private readonly reference = new PageMap<number[]>();
  /** By page: the one core that has done nothing but store to it, or IN_USE. */
  private readonly initialisers = new PageMap<number>();
  /** By core. */
  private readonly events: Float64Array;

  constructor(
    private readonly config: MachineConfig,
    private readonly options: ValuesOf<typeof profileOptions>,
  ) {
    this.events = new Float64Array(config.cores);
  }

  access(event: PageAccess): void {
    const { source, latency } = this.options;
    if (event.write) return;
    if (event.latency >= REFERENCE_LATENCY) this.add(this.reference, event);
    if (source === 'loads' && event.latency >= latency) this.sample(event);
  }

  memoryAccess(event: PageAccess): void {
    if (this.options.source !== 'memory') return;
    const { page, core, write } = event;
    const initialiser = this.initialisers.get(page) ?? this.initialisers.add(page, core);
    if (write && initialiser === core) return;
    this.initialisers.set(page, IN_USE);
    this.sample(event);
  }

  sample(event: PageEvent): void {
    if (++this.events[event.core] % this.options.interval !== 0) return;
    this.samples++;
    this.add(this.sampled, event);
  }

  /** The homes that the samples choose, or those that the reference profile does. */
  homes(profile: 'sampled' | 'reference'): Homes {
    const { nodes, distances } = this.config;
    const withMemory = [...nodes.keys()].filter((node) => nodes[node].memory > 0);
    const nearest = (byNode: number[]): number =>
      cheapest(withMemory, (home) => byNode.reduce((sum, n, node) => sum + n * distances[node][home], 0))[0];
    const choose = this.options.rule === 'uniform' ? largest : nearest;
    return new Map(Array.from(this[profile], ([page, byNode]) => [page, choose(byNode)]));
  }

  private add(counts: PageMap<number[]>, { page, node }: PageEvent): void {
    (counts.get(page) ?? counts.add(page, new Array(this.config.nodes.length).fill(0)))[node]++;
  }
}

/** How well `target` stands for `reference`, in fractions of 1. Empty if either is. */
export function hintQuality(reference: Homes, target: Homes): Record<string, number> {
  if (reference.size === 0 || target.size === 0) return {};
  const inBoth = [...target].filter(([page]) => reference.has(page));
  const agreeing = inBoth.filter(([page, node]) => reference.get(page) === node).length;
  return {
    coverage: inBoth.length / reference.size,
    hintAccuracy: agreeing / target.size,
    usefulFraction: agreeing / reference.size,
  };
}
