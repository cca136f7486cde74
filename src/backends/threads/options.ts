import { UsageError } from '../../support/errors.js';
import { checkWhole, show } from '../../support/options.js';
import { findNodeProblem } from '../../topology/reading.js';
import type { Topology } from '../../topology/topology.js';

/** The options of `createRuntime` that only the threads back end honours. */
export interface ThreadOptions {
  /** Schedules as if the computer had these NUMA nodes. The default is what it really has. */
  readonly topology?: Topology;
  /** Pins each worker to a CPU of its node. The default is to do so when the computer's own nodes are several. */
  readonly pin?: boolean;
}

export const THREAD_OPTIONS = ['topology', 'pin'] as const satisfies readonly (keyof ThreadOptions)[];

const MOST_NODES = 1024;
const HIGHEST_CPU = 2 ** 20;

/** A plain copy of a topology that a user gave. */
export function checkTopology(given: Topology): Topology {
  const { nodes, distances } = given ?? {};
  if (!Array.isArray(nodes) || nodes.length === 0 || nodes.length > MOST_NODES) {
    throw new UsageError(
      `topology: expected { nodes: [{ id, cpus, memory }], distances } with 1 to ${MOST_NODES} nodes; got ${show(given)}`,
    );
  }
  for (const [index, node] of nodes.entries()) {
    const at = `topology.nodes[${index}]`;
    checkWhole(`${at}.id`, node?.id, 0);
    checkWhole(`${at}.memory (bytes)`, node.memory, 0);
    if (!Array.isArray(node.cpus))
      throw new UsageError(`${at}.cpus must be a list of CPU numbers; got ${show(node.cpus)}`);
    for (const cpu of node.cpus) checkWhole(`each of ${at}.cpus`, cpu, 0, HIGHEST_CPU);
  }
  const problem = findNodeProblem(nodes);
  if (problem) throw new UsageError(`topology: ${problem.cause}`);
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) &&
    row.length === nodes.length &&
    row.every((distance) => Number.isFinite(distance) && distance > 0);
  if (!Array.isArray(distances) || distances.length !== nodes.length || !distances.every(isRow)) {
    throw new UsageError(`topology.distances must be ${nodes.length} rows of ${nodes.length} positive numbers`);
  }
  return {
    nodes: nodes.map(({ id, cpus, memory }) => ({ id, cpus: [...cpus], memory })),
    distances: distances.map((row) => [...row]),
  };
}
