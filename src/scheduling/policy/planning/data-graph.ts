import { type Effort, graphOf, type WeightedGraph } from '../../../graph/cut/weighted-graph.js';
import { Partition } from '../../../graph/partition.js';
import { grown } from '../../../support/grow.js';
import { ANCHORS, type TaskLog, WRITES } from './task-log.js';

/** The run is cut into this many periods, and the work of each is balanced, so that its end does not fall on one node. */
export const PERIODS = 4;
/** A use that spans more pieces than this joins none: it is a table that everybody reads, or one serial step. */
const MOST_JOINED = 256;
/** What one look-up of an address costs, in the partitioner's steps. */
const LOOK_UP_STEPS = 6;

/**
 * The logged tasks as a graph of data. The ends of their regions cut the addresses into pieces, which are the vertices.
 * Each task joins its anchor, the largest piece of its heaviest region, to its other pieces, by the bytes that it moves.
 */
export class DataGraph {
  /** Piece p is the addresses from `bounds[p]` up to `bounds[p + 1]`. Those between the regions are pieces without weight. */
  readonly bounds: Float64Array;
  readonly pieces: number;
  /** By use: its first piece, and the piece after its last. */
  readonly firsts: Int32Array;
  readonly ends: Int32Array;
  /** By task. */
  readonly periods: Uint8Array;
  readonly anchors: Int32Array;
  /** By task: its bytes and its arithmetic, over all its rounds. */
  private readonly work: Float64Array;

  constructor(
    private readonly log: TaskLog,
    effort: Effort,
  ) {
    const cuts = new Partition(0);
    this.firsts = new Int32Array(log.uses);
    this.ends = new Int32Array(log.uses);
    for (let use = 0; use < log.uses; use++) {
      this.firsts[use] = cuts.cut(log.from(use));
      this.ends[use] = cuts.cut(log.to(use));
    }
    // Numbered by address, the pieces are the same in whatever order the tasks were spawned.
    const [pieceOf, bounds] = [new Int32Array(cuts.size), new Float64Array(cuts.size)];
    let count = 0;
    for (let segment = 0; cuts.start(segment) < Infinity; segment = cuts.next(segment)) {
      pieceOf[segment] = count;
      bounds[count++] = cuts.start(segment);
    }
    for (let use = 0; use < log.uses; use++) {
      this.firsts[use] = pieceOf[this.firsts[use]];
      this.ends[use] = pieceOf[this.ends[use]];
    }
    this.bounds = bounds;
    this.pieces = Math.max(0, count - 1);
    this.anchors = new Int32Array(log.count).fill(-1);
    this.work = new Float64Array(log.count);
    this.periods = new Uint8Array(log.count);
    effort.steps += 2 * LOOK_UP_STEPS * log.uses;
  }

  /** How many pieces the tasks use, counted once for each use. Everything else takes time in proportion to it. */
  get pins(): number {
    let pins = 0;
    for (let use = 0; use < this.log.uses; use++) pins += this.ends[use] - this.firsts[use];
    return pins;
  }

  bytes(piece: number): number {
    return this.bounds[piece + 1] - this.bounds[piece];
  }

  /** Also finds the tasks' anchors and periods. The last kind of weight is memory. */
  build({ workers, nodes }: { workers: number; nodes: number }, effort: Effort): WeightedGraph {
    const { log, firsts, ends, anchors, work } = this;
    const kinds = PERIODS + 1;
    const weights = new Float64Array(this.pieces * kinds);
    const edges = { count: 0, from: new Int32Array(1024), to: new Int32Array(1024), costs: new Float64Array(1024) };
    // Tasks that are spawned together run together, and each node fetches what several of them read only once.
    const readers = new Int32Array(this.pieces);
    const shareOf = (count: number): number => (nodes * (1 - (1 - 1 / nodes) ** count)) / count;
    const shares = Float64Array.from({ length: workers + 1 }, (_, count) => shareOf(Math.max(1, count)));
    for (let task = 0; task < log.count; task++) {
      if (task % workers === 0) {
        this.countReaders(Math.max(0, task - workers), task, -1, readers);
        this.countReaders(task, task + workers, 1, readers);
      }
      const [first, end, rounds] = [log.firstUse(task), log.firstUse(task + 1), log.rounds(task)];
      work[task] = rounds * log.arithmetic(task);
      for (let use = first; use < end; use++) {
        work[task] += rounds * log.trips(use) * (log.to(use) - log.from(use));
        if (!(log.flags(use) & ANCHORS)) continue;
        for (let piece = firsts[use]; piece < ends[use]; piece++) {
          if (anchors[task] < 0 || this.bytes(piece) > this.bytes(anchors[task])) anchors[task] = piece;
        }
      }
      for (let use = first; use < end; use++) {
        for (let piece = firsts[use]; piece < ends[use]; piece++) {
          weights[piece * kinds + PERIODS] = this.bytes(piece);
          if (piece === anchors[task] || ends[use] - firsts[use] > MOST_JOINED) continue;
          if (edges.count === edges.from.length)
            Object.assign(edges, { from: grown(edges.from), to: grown(edges.to), costs: grown(edges.costs) });
          edges.from[edges.count] = anchors[task];
          edges.to[edges.count] = piece;
          const share = log.flags(use) & WRITES ? 1 : shares[Math.min(workers, readers[piece])];
          edges.costs[edges.count++] = share * rounds * log.trips(use) * this.bytes(piece);
        }
      }
    }
    this.findPeriods();
    for (let task = 0; task < log.count; task++) {
      if (anchors[task] >= 0) weights[anchors[task] * kinds + this.periods[task]] += work[task];
    }
    effort.steps += 6 * this.pins + log.count;
    return graphOf(kinds, weights, edges, effort);
  }

  /** Adds `change` to a piece's count for each read of it by the tasks from `first` up to `end`. */
  private countReaders(first: number, end: number, change: number, readers: Int32Array): void {
    const { log, firsts, ends } = this;
    for (let use = log.firstUse(first), stop = log.firstUse(end); use < stop; use++) {
      if (log.flags(use) & WRITES) continue;
      for (let piece = firsts[use]; piece < ends[use]; piece++) readers[piece] += change;
    }
  }

  /** A task's period follows from its depth in the graph of dependences, which does not depend on the order of spawning. */
  private findPeriods(): void {
    const { log, firsts, ends, work } = this;
    const [written, used] = [new Int32Array(this.pieces), new Int32Array(this.pieces)];
    const depths = new Int32Array(log.count);
    let [floor, deepest] = [0, 0];
    for (let task = 0; task < log.count; task++) {
      if (log.followsWait(task)) floor = deepest;
      const [first, end] = [log.firstUse(task), log.firstUse(task + 1)];
      let depth = floor;
      for (let use = first; use < end; use++) {
        const before = log.flags(use) & WRITES ? used : written;
        for (let piece = firsts[use]; piece < ends[use]; piece++) depth = Math.max(depth, before[piece]);
      }
      depths[task] = depth++;
      deepest = Math.max(deepest, depth);
      for (let use = first; use < end; use++) {
        for (let piece = firsts[use]; piece < ends[use]; piece++) {
          used[piece] = Math.max(used[piece], depth);
          if (log.flags(use) & WRITES) written[piece] = depth;
        }
      }
    }
    const workAt = new Float64Array(deepest);
    for (let task = 0; task < log.count; task++) workAt[depths[task]] += work[task];
    const total = workAt.reduce((sum, each) => sum + each, 0) || 1;
    // Time passes with the work while there is enough of it, and with the depth when there is not.
    let done = 0;
    const periodAt = workAt.map((each, depth) => {
      done += each;
      return Math.min(PERIODS - 1, Math.floor((PERIODS * ((done - each / 2) / total + (depth + 0.5) / deepest)) / 2));
    });
    for (let task = 0; task < log.count; task++) this.periods[task] = periodAt[depths[task]];
  }
}
