// Adaptive first touch. Awasthi, Nellans, Sudan, Balasubramonian and Davis, "Handling the Problems and Opportunities
// Posed by Multiple On-Chip Memory Controllers", section 3.1: a new page goes to the controller with the best mix of a
// short queue, little row locality to disturb, and a short way from the core.
import type { z } from 'zod';
import { count, cycles, real, type ValuesOf } from '../../../config/fields.js';
import type { Placement, PlacementContext, PlacementPolicy } from '../../../paging/placement.js';
import type { ControllerTally } from '../../../parts/memory/dram.js';
import { needsDram } from '../common/needs.js';
import { cheapest } from '../common/ranking.js';
import { Timers } from '../common/timers.js';

const HISTORY = 5;
/** The run length, in epochs, at which `paging.timeScale=auto` gives an epoch its full length. */
const LONG_RUN_EPOCHS = 10;

export const weight = (initial: number, what: string): z.ZodType<number> =>
  real(0, 1e9).default(initial).describe(`The weight of ${what}.`);

export const adaptiveOptions = {
  load: weight(10, "a controller's mean queueing delay, in cycles, for a new page"),
  rowHits: weight(20, 'its row hit rate, in percent'),
  distance: weight(100, 'its hops from the core'),
  burst: cycles()
    .default(5000)
    .describe("A fault within this many cycles of the core's last one takes the commonest of its last five choices."),
  epoch: count(1, 2 ** 40)
    .default(5_000_000)
    .describe('Cycles over which load and row hits are measured, before paging.timeScale.'),
};

export class AdaptiveFirstTouch implements Placement {
  /** By node: what its controller served in the last whole epoch. Undefined during the first. */
  protected lastEpoch: ControllerTally[] | undefined;
  private readonly tallies: readonly ControllerTally[];
  private atEpochStart: ControllerTally[];
  private readonly timers: Timers;
  /** By core: its last computed choices, and the time of its last fault. */
  private readonly choices: number[][];
  private readonly lastFault: Float64Array;

  constructor(
    protected readonly context: PlacementContext,
    private readonly weights: ValuesOf<typeof adaptiveOptions>,
  ) {
    const { config, site } = context;
    this.tallies = site.dram?.tallies ?? [];
    this.atEpochStart = this.tallies.map((tally) => tally.copy());
    this.choices = Array.from({ length: config.cores }, () => []);
    this.lastFault = new Float64Array(config.cores).fill(Number.NEGATIVE_INFINITY);
    this.timers = new Timers(config, LONG_RUN_EPOCHS * weights.epoch);
    this.timers.every(
      () => weights.epoch,
      () => this.endEpoch(),
    );
  }

  place(_page: number, node: number, core: number): number {
    const now = this.context.site.clocks[core];
    const inBurst = now - this.lastFault[core] <= this.weights.burst;
    const choices = this.choices[core];
    this.lastFault[core] = now;
    // The commonest; ties go to the lowest node.
    if (inBurst) return Math.min(...cheapest(choices, (one) => -choices.filter((other) => other === one).length));
    const [choice = node] = cheapest(this.nodesWithRoom(), (candidate) => this.costOf(candidate, core));
    if (choices.push(choice) > HISTORY) choices.shift();
    return choice;
  }

  epoch(now: number): number {
    return this.timers.run(now);
  }

  protected endEpoch(): void {
    const { tallies } = this;
    this.lastEpoch = tallies.map((tally, node) => tally.since(this.atEpochStart[node]));
    this.atEpochStart = tallies.map((tally) => tally.copy());
  }

  protected nodesWithRoom(): number[] {
    const { config, site } = this.context;
    return [...config.nodes.keys()].filter((node) => site.pageTable.hasRoom(node));
  }

  private costOf(node: number, core: number): number {
    const { network } = this.context.site;
    const { load, rowHits, distance } = this.weights;
    const served = (this.lastEpoch ?? this.tallies)[node];
    const delay = served.queueCycles / Math.max(1, served.requests);
    const hitPercent = (100 * served.rowHits) / Math.max(1, served.accesses);
    return load * delay + rowHits * hitPercent + distance * network.hops(core, network.sites.ofMemory(node));
  }
}

export const adaptiveFirstTouch: PlacementPolicy<typeof adaptiveOptions> = {
  name: 'adaptive-first-touch',
  summary: 'A new page goes to the memory controller with the best mix of load, row locality and distance.',
  section: 'adaptiveFirstTouch',
  options: adaptiveOptions,
  uses: ['paging.timeScale'],
  refuse: needsDram,
  create: (context, options) => new AdaptiveFirstTouch(context, options),
};
