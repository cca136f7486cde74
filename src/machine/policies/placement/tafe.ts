// Punniyamurthy and Gerstlauer, "TAFE: Thread Address Footprint Estimation for Capturing Data/Thread Locality in GPU
// Systems", section 5.2: the runtime says beforehand which node will use which bytes, and each page starts on its only
// user or nearest to all of them. Nothing moves. The simulated back end estimates the footprints and places the tasks.

import { UsageError } from '../../../support/errors.js';
import { choice, type ValuesOf } from '../../config/fields.js';
import type {
  FootprintListener,
  PageAccess,
  Placement,
  PlacementContext,
  PlacementPolicy,
} from '../../paging/placement.js';
import { PageMap } from '../../parts/base/page-map.js';
import { ArrayTable } from './common/array-table.js';
import { needsNodes } from './common/needs.js';
import { cheapest } from './common/ranking.js';

const EXTENTS_PER_LINE = 7;
const EXTENT_LINE_BYTES = 64;
/** Cycles in the tracking hardware for a store within the buffered block's range, and for one beyond it. */
const BUFFER = { hit: 1, miss: 20 };

const options = {
  footprints: choice(['all', 'static'])
    .default('all')
    .describe('With static, an indirect region counts as its whole array, used by every node.'),
  tracking: choice(['device', 'host', 'hardware'])
    .default('device')
    .describe(
      'Who finds the extent of an index region: a scan by all cores, a scan by one, or hardware beside the stores that fill it.',
    ),
};

type Options = ValuesOf<typeof options>;

/** What is known of one page, by node. */
interface Use {
  readonly estimatedBytes: number[];
  readonly touched: boolean[];
}

class Tafe implements Placement, FootprintListener {
  readonly footprints = this;
  readonly followsIndices: boolean;
  private readonly uses = new PageMap<Use>();
  private readonly arrays = new ArrayTable();
  private extents = 0;
  private trackingCycles = 0;
  private remoteAccesses = 0;

  constructor(
    private readonly context: PlacementContext,
    private readonly options: Options,
  ) {
    this.followsIndices = options.footprints !== 'static';
  }

  addArray(name: string, address: number, bytes: number): void {
    this.arrays.items.push({ name, address, bytes });
  }

  claim(address: number, bytes: number, node: number): void {
    const { pageSize } = this.context.config;
    for (let start = address; start < address + bytes; ) {
      const page = Math.floor(start / pageSize);
      const end = Math.min(address + bytes, (page + 1) * pageSize);
      this.useOf(page).estimatedBytes[node] += end - start;
      start = end;
    }
  }

  track(indices: number): number {
    const { cores, l1 } = this.context.config;
    const cycles = {
      host: indices * l1.latency,
      device: (indices * l1.latency) / cores,
      hardware: (BUFFER.miss + (indices - 1) * BUFFER.hit) / cores,
    }[this.options.tracking];
    this.extents++;
    this.trackingCycles += cycles;
    return cycles;
  }

  place(page: number, node: number): number {
    const { config, site } = this.context;
    const { network, pageTable } = site;
    const bytes = this.uses.get(page)?.estimatedBytes ?? [];
    const users = [...bytes.keys()].filter((user) => bytes[user] > 0);
    const withRoom = [...config.nodes.keys()].filter((home) => pageTable.hasRoom(home));
    if (users.length === 0 || withRoom.length === 0) return node;
    const hopsTo = (home: number): number =>
      users.reduce((sum, user) => sum + network.hops(network.sites.ofMemory(user), network.sites.ofMemory(home)), 0);
    const best = cheapest(cheapest(withRoom, hopsTo), (home) => -bytes[home]);
    // Pages that all nodes use alike take turns, or one controller would serve them all.
    return users.length === config.nodes.length ? best[page % best.length] : best[0];
  }

  access({ page, home, node }: PageAccess): void {
    const use = this.uses.get(page) ?? (this.arrays.at(page * this.context.config.pageSize) && this.useOf(page));
    if (use === undefined) return;
    use.touched[node] = true;
    if (home !== node) this.remoteAccesses++;
  }

  counters(): Record<string, number> {
    const { nodes, pageSize } = this.context.config;
    const pairs = nodes.length * this.arrays.items.reduce((sum, { bytes }) => sum + Math.ceil(bytes / pageSize), 0);
    let falsePositives = 0;
    let falseNegatives = 0;
    for (const { estimatedBytes, touched } of this.uses.values()) {
      for (const [node, bytes] of estimatedBytes.entries()) {
        if (bytes > 0 && !touched[node]) falsePositives++;
        if (bytes === 0 && touched[node]) falseNegatives++;
      }
    }
    return {
      ...(pairs > 0 && { estimateAccuracy: 1 - (falsePositives + falseNegatives) / pairs }),
      falsePositives,
      falseNegatives,
      remoteAccesses: this.remoteAccesses,
      extents: this.extents,
      extentTableBytes: Math.ceil(this.extents / EXTENTS_PER_LINE) * EXTENT_LINE_BYTES,
      trackingCycles: Math.round(this.trackingCycles),
    };
  }

  private useOf(page: number): Use {
    const { nodes } = this.context.config;
    return (
      this.uses.get(page) ??
      this.uses.add(page, { estimatedBytes: nodes.map(() => 0), touched: nodes.map(() => false) })
    );
  }
}

export const tafe: PlacementPolicy<typeof options> = {
  name: 'tafe',
  summary: "Places tasks and pages together, from the tasks' static and data-dependent footprints.",
  options,
  refuse: needsNodes,
  refuseRun: ({ regime }) =>
    regime === 'dft' && 'placement=tafe queues each task on a node, and regime dft has only one queue; use naft.',
  create(context, chosen) {
    if (context.site.driver === 'tasks') return new Tafe(context, chosen);
    throw new UsageError(
      'placement=tafe places tasks before they run, so it needs a program; use run or createRuntime.',
    );
  },
};
