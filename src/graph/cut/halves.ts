// Refinement after Fiduccia and Mattheyses, "A Linear-Time Heuristic for Improving Network Partitions".
import { GainHeap } from './gain-heap.js';
import type { Effort, WeightedGraph } from './weighted-graph.js';

const MOST_PASSES = 8;
const MOST_BALANCING_SWEEPS = 6;
/** A pass ends after this many moves without a better cut: a share of the vertices, within bounds. */
const PATIENCE = { share: 0.03, least: 25, most: 200 };

/** How the weight of each kind should be divided. */
export interface Goal {
  /** The share of side 0. */
  readonly share: number;
  /** How much more than its share a side may get, as a fraction of that share. */
  readonly slack: number;
}

/** A division of a graph in two, which can be improved. */
export class Halves {
  cut = 0;
  /** By how much the cut would fall if a vertex changed sides, and the cost of all its edges. */
  private readonly gains: Float64Array;
  private readonly degrees: Float64Array;
  /** By kind: how much side 0 has beyond its share, how far that may go either way, and what makes it a fraction. */
  private readonly surplus: Float64Array;
  private readonly above: Float64Array;
  private readonly below: Float64Array;
  private readonly scales: Float64Array;
  private readonly heaviest: Float64Array;
  private readonly heaps: readonly [GainHeap, GainHeap];
  private readonly locked: Int32Array;
  private passes = 0;

  constructor(
    private readonly graph: WeightedGraph,
    readonly sides: Uint8Array,
    { share, slack }: Goal,
    private readonly effort: Effort,
  ) {
    const { size, kinds, weights, starts, targets, costs, totals, heaviest } = graph;
    this.gains = new Float64Array(size);
    this.degrees = new Float64Array(size);
    this.locked = new Int32Array(size);
    this.heaps = [new GainHeap(this.gains), new GainHeap(this.gains)];
    this.heaviest = heaviest;
    this.scales = totals.map((total) => (total > 0 ? 1 / total : 0));
    this.surplus = totals.map((total) => -share * total);
    // No division can be finer than half a vertex.
    this.above = totals.map((total, kind) => Math.max(slack * share * total, heaviest[kind] / 2));
    this.below = totals.map((total, kind) => Math.max(slack * (1 - share) * total, heaviest[kind] / 2));
    for (let v = 0; v < size; v++) {
      if (sides[v] === 0) for (let kind = 0; kind < kinds; kind++) this.surplus[kind] += weights[v * kinds + kind];
      let all = 0;
      let outer = 0;
      for (let e = starts[v], end = starts[v + 1]; e < end; e++) {
        all += costs[e];
        if (sides[targets[e]] !== sides[v]) outer += costs[e];
      }
      this.degrees[v] = all;
      this.gains[v] = 2 * outer - all;
      this.cut += outer / 2;
    }
    effort.steps += starts[size] + size * kinds;
  }

  /** 0 if every kind is balanced. */
  get excess(): number {
    return this.excessAfter(-1, 0);
  }

  /** From a start with every vertex on side 1: grows side 0 around a seed, always by the vertex that adds least to the cut. */
  grow(seed: number): void {
    const { size } = this.graph;
    const heap = this.heaps[1];
    this.passes++;
    for (let next = seed, tried = 0; this.leaning < 0; ) {
      for (; heap.size === 0 && tried < size; tried++, next = (next + 1) % size)
        if (this.sides[next] === 1) heap.update(next);
      if (heap.size === 0) break;
      this.move(heap.pop(), true);
    }
  }

  improve(): void {
    this.balance();
    for (let pass = 0; pass < MOST_PASSES && this.pass(); pass++);
  }

  /** Positive if side 0 is the heavier, over all kinds. */
  private get leaning(): number {
    let sum = 0;
    for (let kind = 0; kind < this.scales.length; kind++) sum += this.surplus[kind] * this.scales[kind];
    return sum;
  }

  /** The excess if the vertex, if any, changed sides, and each kind had room for so many more of its heaviest vertices. */
  private excessAfter(vertex: number, leeway: number): number {
    const { kinds, weights } = this.graph;
    const sign = vertex < 0 ? 0 : 2 * this.sides[vertex] - 1;
    let excess = 0;
    for (let kind = 0; kind < kinds; kind++) {
      const surplus = this.surplus[kind] + (sign && sign * weights[vertex * kinds + kind]);
      const beyond = Math.max(surplus - this.above[kind], -surplus - this.below[kind]) - leeway * this.heaviest[kind];
      if (beyond > 0) excess += beyond * this.scales[kind];
    }
    this.effort.steps += kinds;
    return excess;
  }

  /** `queues`: the vertex is locked for this pass, and its free neighbours become candidates. */
  private move(vertex: number, queues: boolean): void {
    const { sides, gains, locked, passes } = this;
    const { kinds, weights, starts, targets, costs } = this.graph;
    const sign = 2 * sides[vertex] - 1;
    for (let kind = 0; kind < kinds; kind++) this.surplus[kind] += sign * weights[vertex * kinds + kind];
    this.cut -= gains[vertex];
    gains[vertex] = -gains[vertex];
    sides[vertex] ^= 1;
    if (queues) locked[vertex] = passes;
    for (let e = starts[vertex], end = starts[vertex + 1]; e < end; e++) {
      const other = targets[e];
      gains[other] += sides[other] === sides[vertex] ? -2 * costs[e] : 2 * costs[e];
      if (queues && locked[other] !== passes) this.heaps[sides[other]].update(other);
    }
    this.effort.steps += (queues ? 3 : 1) * (starts[vertex + 1] - starts[vertex]) + kinds;
  }

  private startPass(isCandidate: (vertex: number) => boolean): void {
    this.passes++;
    for (const heap of this.heaps) heap.clear();
    for (let v = 0; v < this.graph.size; v++) if (isCandidate(v)) this.heaps[this.sides[v]].update(v);
    this.effort.steps += this.graph.size;
  }

  /** The candidate with the highest gain, or -1. */
  private takeBest(): number {
    const [one, other] = this.heaps;
    if (one.size === 0 || other.size === 0) return one.size > 0 ? one.pop() : other.size > 0 ? other.pop() : -1;
    return ((this.gains[one.top] - this.gains[other.top] || this.leaning) > 0 ? one : other).pop();
  }

  /** Moves the cheapest vertices that lessen the excess. */
  private balance(): void {
    for (let sweep = 0, excess = this.excess; sweep < MOST_BALANCING_SWEEPS && excess > 0; sweep++) {
      const before = excess;
      this.startPass((v) => this.excessAfter(v, 0) < before);
      for (let vertex = this.takeBest(); vertex >= 0 && excess > 0; vertex = this.takeBest()) {
        const after = this.excessAfter(vertex, 0);
        if (after >= excess) continue;
        this.move(vertex, true);
        excess = after;
      }
      if (excess === before) return;
    }
  }

  /** Moves vertices even at a loss, and goes back to the best state that it has seen. True if that is a new one. */
  private pass(): boolean {
    const { gains, degrees } = this;
    const patience = Math.min(PATIENCE.most, Math.max(PATIENCE.least, PATIENCE.share * this.graph.size));
    this.startPass((v) => gains[v] > -degrees[v] || degrees[v] === 0);
    const moved: number[] = [];
    let best = { moves: 0, cut: this.cut, excess: this.excess };
    while (moved.length - best.moves < patience) {
      // Once it is out of balance, only the heavier side may give.
      const heavier = this.heaps[this.leaning > 0 ? 0 : 1];
      const vertex = this.excess > best.excess && heavier.size > 0 ? heavier.pop() : this.takeBest();
      if (vertex < 0) break;
      if (this.excessAfter(vertex, 1) > best.excess) continue;
      this.move(vertex, true);
      moved.push(vertex);
      const { cut, excess } = this;
      if (excess < best.excess || (excess === best.excess && cut < best.cut))
        best = { moves: moved.length, cut, excess };
    }
    while (moved.length > best.moves) this.move(moved.pop() as number, false);
    return best.moves > 0;
  }
}
