/** One NUMA node. Either list may be empty: real machines have nodes with no CPUs or no memory. */
export interface NumaNode {
  /** The machine's own id for the node. Ids may be sparse; code addresses a node by its index in `nodes`. */
  readonly id: number;
  readonly cpus: readonly number[];
  /** Bytes. */
  readonly memory: number;
}

export interface Topology {
  readonly nodes: readonly NumaNode[];
  /** `distances[from][to]`, by index in `nodes`. Relative, as firmware gives them: 10 is local. */
  readonly distances: readonly (readonly number[])[];
}

/** The indices of all nodes, `from` first and then by rising distance from it; ties go to the lower index. */
export function nodesByDistance({ nodes, distances }: Topology, from: number): number[] {
  const distance = (to: number): number => (to === from ? -1 : distances[from][to]);
  return nodes.map((_, index) => index).sort((a, b) => distance(a) - distance(b) || a - b);
}

/** The index of the node whose memory serves `from`: itself, or the nearest node that has any. */
export function nearestMemory(topology: Topology, from: number): number {
  return nodesByDistance(topology, from).find((index) => topology.nodes[index].memory > 0) ?? from;
}
