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
  /** By kind: the sum of the weights, and the largest one. */
  readonly totals: Float64Array;
  readonly heaviest: Float64Array;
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
  const same = new Int32Array(size);
  for (let v = 0; v < size; v++) same[v] = v;
  return contracted({ size, kinds, weights, starts, targets, costs }, same, size, effort);
}

type Unweighed = Omit<WeightedGraph, 'totals' | 'heaviest'>;

/** The graph in which vertex v has become `into[v]`, or is left out if that is negative. */
export function contracted(graph: Unweighed, into: Int32Array, size: number, effort: Effort): WeightedGraph {
  const { kinds } = graph;
  const weights = joinedWeights(graph, into, size);
  const { starts, targets, costs } = joinedEdges(graph, into, size);
  const totals = new Float64Array(kinds);
  const heaviest = new Float64Array(kinds);
  for (let kind = 0; kind < kinds; kind++) {
    let total = 0;
    let most = 0;
    for (let at = kind; at < weights.length; at += kinds) {
      total += weights[at];
      if (weights[at] > most) most = weights[at];
    }
    totals[kind] = total;
    heaviest[kind] = most;
  }
  effort.steps += targets.length + graph.size * kinds;
  return { size, kinds, weights, starts, targets, costs, totals, heaviest };
}

function joinedWeights({ kinds, weights }: Unweighed, into: Int32Array, size: number): Float64Array {
  const joined = new Float64Array(size * kinds);
  for (let v = 0; v < into.length; v++) {
    const to = into[v] * kinds;
    for (let kind = 0; to >= 0 && kind < kinds; kind++) joined[to + kind] += weights[v * kinds + kind];
  }
  return joined;
}

function joinedEdges(
  graph: Unweighed,
  into: Int32Array,
  size: number,
): Pick<Unweighed, 'starts' | 'targets' | 'costs'> {
  const { starts: oldStarts, targets: oldTargets, costs: oldCosts } = graph;
  // The old vertices of each new one, as a list.
  const firsts = new Int32Array(size).fill(-1);
  const nexts = new Int32Array(graph.size);
  let most = 0;
  for (let v = graph.size - 1; v >= 0; v--) {
    if (into[v] < 0) continue;
    nexts[v] = firsts[into[v]];
    firsts[into[v]] = v;
    most += oldStarts[v + 1] - oldStarts[v];
  }
  const starts = new Int32Array(size + 1);
  const targets = new Int32Array(most);
  const costs = new Float64Array(most);
  /** Where the latest edge to each vertex lies. One before the present row is stale. */
  const places = new Int32Array(size).fill(-1);
  let used = 0;
  for (let joined = 0; joined < size; joined++) {
    const row = used;
    for (let v = firsts[joined]; v >= 0; v = nexts[v]) {
      for (let e = oldStarts[v], end = oldStarts[v + 1]; e < end; e++) {
        const target = into[oldTargets[e]];
        if (target < 0 || target === joined) continue;
        const place = places[target];
        if (place >= row) {
          costs[place] += oldCosts[e];
          continue;
        }
        places[target] = used;
        targets[used] = target;
        costs[used++] = oldCosts[e];
      }
    }
    starts[joined + 1] = used;
  }
  return { starts, targets, costs };
}
