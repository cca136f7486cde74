/** An undirected graph in compressed rows. Each vertex has `kinds` weights, and a partition balances each kind. */
export interface WeightedGraph {
  readonly size: number;
  readonly kinds: number;
  /** Of vertex v, from `v * kinds`. */
  readonly weights: Float64Array;
  /** The edges of vertex v are those from `starts[v]` up to `starts[v + 1]`. */
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  readonly costs: Float64Array;
}

/** Counts elementary steps, about one for each edge or weight that is looked at. Unlike time, that repeats exactly. */
export interface Effort {
  steps: number;
}

/** Edges may be given in either direction and more than once; their costs add up. */
export function graphOf(
  kinds: number,
  weights: Float64Array,
  edges: { readonly count: number; readonly from: Int32Array; readonly to: Int32Array; readonly costs: Float64Array },
  effort: Effort,
): WeightedGraph {
  const size = weights.length / kinds;
  const starts = new Int32Array(size + 2);
  for (let e = 0; e < edges.count; e++) {
    starts[edges.from[e] + 2]++;
    starts[edges.to[e] + 2]++;
  }
  for (let v = 2; v < starts.length; v++) starts[v] += starts[v - 1];
  const [targets, costs] = [new Int32Array(2 * edges.count), new Float64Array(2 * edges.count)];
  for (let e = 0; e < edges.count; e++) {
    const [one, other] = [starts[edges.from[e] + 1]++, starts[edges.to[e] + 1]++];
    targets[one] = edges.to[e];
    targets[other] = edges.from[e];
    costs[one] = costs[other] = edges.costs[e];
  }
  effort.steps += 3 * edges.count;
  const same = Int32Array.from({ length: size }, (_, v) => v);
  return contracted({ size, kinds, weights, starts, targets, costs }, same, size, effort);
}

/** The graph in which vertex v has become `into[v]`, or is left out if that is negative. */
export function contracted(graph: WeightedGraph, into: Int32Array, size: number, effort: Effort): WeightedGraph {
  const { kinds } = graph;
  const [firsts, nexts] = [new Int32Array(size).fill(-1), new Int32Array(graph.size)];
  const weights = new Float64Array(size * kinds);
  let most = 0;
  for (let v = graph.size - 1; v >= 0; v--) {
    if (into[v] < 0) continue;
    nexts[v] = firsts[into[v]];
    firsts[into[v]] = v;
    most += graph.starts[v + 1] - graph.starts[v];
    for (let kind = 0; kind < kinds; kind++) weights[into[v] * kinds + kind] += graph.weights[v * kinds + kind];
  }
  const [starts, targets, costs] = [new Int32Array(size + 1), new Int32Array(most), new Float64Array(most)];
  /** Where the latest edge to each vertex lies. One before the present row is stale. */
  const places = new Int32Array(size).fill(-1);
  let used = 0;
  for (let joined = 0; joined < size; joined++) {
    const row = used;
    for (let v = firsts[joined]; v >= 0; v = nexts[v]) {
      for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
        const target = into[graph.targets[e]];
        if (target < 0 || target === joined) continue;
        if (places[target] < row) {
          places[target] = used;
          targets[used++] = target;
        }
        costs[places[target]] += graph.costs[e];
      }
    }
    starts[joined + 1] = used;
  }
  effort.steps += most + graph.size * kinds;
  return { size, kinds, weights, starts, targets, costs };
}

/** By kind: the sum of the weights, and the largest one. */
export function weighed({ size, kinds, weights }: WeightedGraph): { totals: Float64Array; heaviest: Float64Array } {
  const [totals, heaviest] = [new Float64Array(kinds), new Float64Array(kinds)];
  for (let v = 0; v < size; v++) {
    for (let kind = 0; kind < kinds; kind++) {
      totals[kind] += weights[v * kinds + kind];
      heaviest[kind] = Math.max(heaviest[kind], weights[v * kinds + kind]);
    }
  }
  return { totals, heaviest };
}
