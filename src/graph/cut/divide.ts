// Multilevel recursive bisection, after Karypis and Kumar, "A Fast and High Quality Multilevel Scheme for Partitioning
// Irregular Graphs" and "Multilevel Algorithms for Multi-Constraint Graph Partitioning".
import { Random } from '../../support/random.js';
import { type Goal, Halves } from './halves.js';
import { contracted, type Effort, type WeightedGraph } from './weighted-graph.js';

/** Coarsening stops at about this many vertices, or when a level no longer shrinks the graph by a tenth. */
const COARSEST = 100;
const LEAST_SHRINKING = 0.9;
const SEEDS = 5;
/** From where the graph has shrunk by this factor, the rest is tried several times, which then costs little. */
const RETRY_BELOW = 1 / 12;
const RETRIES = 4;
/** Vertices are matched in a random order within stretches of this many, which keeps the work in the caches. */
const STRETCH = 4096;

/** The parts that a graph is to be cut into, nested as they lie: the first cut separates the most distant. */
export type Parts = { readonly share: number } & (
  | { readonly part: number }
  | { readonly halves: readonly [Parts, Parts] }
);

const depthOf = (parts: Parts): number => ('part' in parts ? 0 : 1 + Math.max(...parts.halves.map(depthOf)));
const isBetter = (one: Halves, other: Halves): boolean => (one.excess - other.excess || one.cut - other.cut) < 0;

class Bisector {
  private readonly random = new Random(1);

  constructor(private readonly effort: Effort) {}

  bisect(graph: WeightedGraph, goal: Goal, retryBelow = graph.size * RETRY_BELOW): Halves {
    // The coarsest graph is tried from several seeds anyway.
    if (graph.size < retryBelow && graph.size > COARSEST)
      return this.bestOf(RETRIES, () => this.bisect(graph, goal, 0));
    const { into, size } = graph.size > COARSEST ? this.match(graph) : { into: undefined, size: graph.size };
    if (!into || size > LEAST_SHRINKING * graph.size) return this.bestOf(SEEDS, () => this.grown(graph, goal));
    const coarse = this.bisect(contracted(graph, into, size, this.effort), goal, retryBelow).sides;
    const sides = new Uint8Array(graph.size);
    for (let v = 0; v < graph.size; v++) sides[v] = coarse[into[v]];
    const halves = new Halves(graph, sides, goal, this.effort);
    halves.improve();
    return halves;
  }

  private bestOf(tries: number, attempt: () => Halves): Halves {
    return Array.from({ length: tries }, attempt).reduce((best, each) => (isBetter(each, best) ? each : best));
  }

  private grown(graph: WeightedGraph, goal: Goal): Halves {
    const halves = new Halves(graph, new Uint8Array(graph.size).fill(1), goal, this.effort);
    halves.grow(this.random.below(graph.size));
    halves.improve();
    return halves;
  }

  /** Pairs each vertex with the free neighbour to which it has the costliest edge. */
  private match(graph: WeightedGraph): { into: Int32Array; size: number } {
    const { size, kinds, weights, starts, targets, costs } = graph;
    const limits = graph.totals.map((total) => (3 * total) / COARSEST);
    const fits = (one: number, other: number): boolean => {
      for (let kind = 0; kind < kinds; kind++) {
        if (weights[one * kinds + kind] + weights[other * kinds + kind] > limits[kind]) return false;
      }
      return true;
    };
    const order = new Int32Array(size);
    for (let v = 0; v < size; v++) {
      const other = v - this.random.below(1 + (v % STRETCH));
      order[v] = order[other];
      order[other] = v;
    }
    const mates = new Int32Array(size).fill(-1);
    /** By vertex: one that found it taken, and waits for another such. The last place is for those with no edge. */
    const waiting = new Int32Array(size + 1).fill(-1);
    for (let turn = 0; turn < size; turn++) {
      const v = order[turn];
      if (mates[v] >= 0) continue;
      let mate = -1;
      let cost = 0;
      for (let e = starts[v], end = starts[v + 1]; e < end; e++) {
        const other = targets[e];
        if (costs[e] <= cost || mates[other] >= 0 || !fits(v, other)) continue;
        mate = other;
        cost = costs[e];
      }
      // The leaves of a star have no edge between them, and would otherwise join their hub one level at a time.
      const first = starts[v];
      const edges = starts[v + 1] - first;
      if (mate < 0 && edges <= 2) {
        const hub = edges === 0 ? size : targets[edges === 2 && costs[first + 1] > costs[first] ? first + 1 : first];
        const other = waiting[hub];
        if (other >= 0 && mates[other] < 0 && fits(v, other)) mate = other;
        else waiting[hub] = v;
      }
      if (mate < 0) continue;
      mates[v] = mate;
      mates[mate] = v;
    }
    const into = new Int32Array(size);
    let count = 0;
    for (let v = 0; v < size; v++) into[v] = mates[v] >= 0 && mates[v] < v ? into[mates[v]] : count++;
    this.effort.steps += starts[size] + size * (kinds + 3);
    return { into, size: count };
  }
}

/** Numbers the vertices of one side anew, and the others -1. `kept` has what `names` calls each of the former. */
function oneSide(sides: Uint8Array, side: number, names: Int32Array): { into: Int32Array; kept: Int32Array } {
  const into = new Int32Array(sides.length).fill(-1);
  const kept = new Int32Array(sides.length);
  let size = 0;
  for (let v = 0; v < sides.length; v++) {
    if (sides[v] !== side) continue;
    kept[size] = names[v];
    into[v] = size++;
  }
  return { into, kept: kept.subarray(0, size) };
}

/** The part of each vertex, with a small cut. A part gets about `slack` more than its share of each kind at the most. */
export function divide(whole: WeightedGraph, all: Parts, slack: number, effort: Effort): Int32Array {
  const result = new Int32Array(whole.size);
  if ('part' in all || whole.size === 0) return result.fill('part' in all ? all.part : 0);
  const bisector = new Bisector(effort);
  const slackOfCut = (1 + slack) ** (1 / Math.max(1, depthOf(all))) - 1;
  const visit = (graph: WeightedGraph, vertices: Int32Array, parts: Extract<Parts, { halves: unknown }>): void => {
    const { sides } = bisector.bisect(graph, { share: parts.halves[0].share / parts.share, slack: slackOfCut });
    for (const [side, half] of parts.halves.entries()) {
      const { into, kept } = oneSide(sides, side, vertices);
      if ('part' in half) for (let i = 0; i < kept.length; i++) result[kept[i]] = half.part;
      else if (kept.length > 0) visit(contracted(graph, into, kept.length, effort), kept, half);
    }
  };
  visit(
    whole,
    result.map((_, v) => v),
    all,
  );
  return result;
}
