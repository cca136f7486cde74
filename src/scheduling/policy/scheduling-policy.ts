import { nodesByDistance, type Topology } from '../../topology/topology.js';

/**
 * The regimes of Caheny et al., "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach": one queue with
 * first-touch pages (`dft`), one queue with interleaved pages (`di`), and a queue per node with first touch (`naft`).
 */
export const PAPER_REGIMES = ['dft', 'di', 'naft'] as const;
/** `graph` is NAFT with a planner, which places together what is used together. */
export const REGIMES = [...PAPER_REGIMES, 'graph'] as const;
export type Regime = (typeof REGIMES)[number];

export const STEAL_REACHES = ['none', 'nearest', 'all'] as const;

export interface StealSettings {
  /** Microseconds for which a worker is idle before it steals. */
  readonly delay: number;
  /** Whose queues it may steal from: nobody's, those of the nodes at the least distance from its own, or all. */
  readonly reach: (typeof STEAL_REACHES)[number];
}

export const DEFAULT_STEAL: StealSettings = { delay: 50, reach: 'nearest' };

/** Plain data, from which every thread builds the same policy. */
export interface PolicySettings {
  readonly regime: Regime;
  readonly steal: StealSettings;
  readonly topology: Topology;
  /** The index of each worker's node. */
  readonly workerNodes: readonly number[];
}

/** Deals workers to the nodes that have CPUs, in turn. A CPU gets a second worker only when all have one. */
export function spreadWorkers(topology: Topology, count: number): { node: number; cpu: number }[] {
  const seats = topology.nodes
    .flatMap(({ cpus }, node) => cpus.map((cpu, round) => ({ node, cpu, round })))
    .sort((a, b) => a.round - b.round || a.node - b.node);
  return Array.from({ length: count }, (_, worker) => {
    const { node, cpu } = seats[worker % seats.length];
    return { node, cpu };
  });
}

/** Which queues exist, which one each worker serves, and whom it steals from. Every queue has a worker. */
export class SchedulingPolicy {
  /** The node of each queue. The single queue of `dft` and `di` counts as the first node's. */
  readonly queueNodes: readonly number[];
  readonly queueOfWorker: readonly number[];
  /** For each node, its own queue, or the nearest one if it has no worker. */
  readonly queueOfNode: readonly number[];
  /** For each queue, the queues that its workers steal from, in the order in which they try. */
  readonly victims: readonly (readonly number[])[];
  /** For each queue, the queues whose workers steal from it. */
  readonly thieves: readonly (readonly number[])[];
  readonly workersOfQueue: readonly number[];
  /** The queues that data is dealt to: those whose node has memory, or all if there are none. */
  readonly queuesWithMemory: readonly number[];
  private readonly distances: Float64Array;

  constructor(readonly settings: PolicySettings) {
    const { regime, steal, topology, workerNodes } = settings;
    const staffed = [...new Set(workerNodes)].sort((a, b) => a - b);
    const queueNodes = regime === 'naft' || regime === 'graph' ? staffed : staffed.slice(0, 1);
    const queuesFrom = (node: number): number[] =>
      nodesByDistance(topology, node)
        .map((other) => queueNodes.indexOf(other))
        .filter((queue) => queue >= 0);
    this.queueNodes = queueNodes;
    this.distances = Float64Array.from(
      queueNodes.flatMap((from) =>
        queueNodes.map((to) => topology.distances[from][to] / topology.distances[from][from]),
      ),
    );
    this.queueOfNode = topology.nodes.map((_, node) => queuesFrom(node)[0]);
    this.queueOfWorker = workerNodes.map((node) => this.queueOfNode[node]);
    this.victims = queueNodes.map((node, own) => {
      const distance = (queue: number): number => topology.distances[node][queueNodes[queue]];
      // Among equally distant queues each thief starts after its own, so that they do not all raid the first.
      const turn = (queue: number): number => (queue - own + queueNodes.length) % queueNodes.length;
      const others = queuesFrom(node)
        .slice(1)
        .sort((a, b) => distance(a) - distance(b) || turn(a) - turn(b));
      if (steal.reach === 'nearest') return others.filter((queue) => distance(queue) === distance(others[0]));
      return steal.reach === 'all' ? others : [];
    });
    const queues = queueNodes.map((_, queue) => queue);
    this.thieves = queues.map((victim) => queues.filter((thief) => this.victims[thief].includes(victim)));
    this.workersOfQueue = queues.map((queue) => this.queueOfWorker.filter((own) => own === queue).length);
    const withMemory = queues.filter((queue) => topology.nodes[queueNodes[queue]].memory > 0);
    this.queuesWithMemory = withMemory.length > 0 ? withMemory : queues;
  }

  /** How much further one queue's workers are from another's node than from their own, as a factor. */
  distance(from: number, to: number): number {
    return this.distances[from * this.queueNodes.length + to];
  }

  get queues(): number {
    return this.queueNodes.length;
  }

  /** Under `di`, the nodes over which pages are interleaved: those with workers and memory, or else all with memory. */
  interleavedNodes(): number[] | undefined {
    const { regime, topology, workerNodes } = this.settings;
    if (regime !== 'di') return undefined;
    const withMemory = topology.nodes.flatMap(({ memory }, node) => (memory > 0 ? [node] : []));
    const staffed = withMemory.filter((node) => workerNodes.includes(node));
    return staffed.length > 0 ? staffed : withMemory;
  }
}
