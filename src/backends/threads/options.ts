import { BLAS_ENGINES, type BlasEngine } from '../../blas/engine.js';
import { UsageError } from '../../support/errors.js';
import { checkChoice, checkWhole, show } from '../../support/options.js';
import { findNodeProblem } from '../../topology/reading.js';
import type { Topology } from '../../topology/topology.js';

/** The options of `createRuntime` that only the threads back end honours. */
export interface ThreadOptions {
  /** Schedules as if the computer had these NUMA nodes. The default is what it really has. */
  readonly topology?: Topology;
  /** Pins each worker to a CPU of its node. The default is to do so when the computer's own nodes are several. */
  readonly pin?: boolean;
  /** The engine behind `homenode/linalg`. The default, `auto`, is the first of `system`, `wasm` and `js` that works. */
  readonly blas?: BlasEngine | 'auto';
  /** Whether to compile the loops of every kernel, or of none. The default, `auto`, leaves it to each kernel. */
  readonly native?: boolean | 'auto';
}

/** How threads execute kernels. The simulator accepts the values that mean JavaScript, which is all that it runs. */
export type FastPathOptions = Pick<ThreadOptions, 'blas' | 'native'>;

export const THREAD_OPTIONS = ['topology', 'pin'] as const satisfies readonly (keyof ThreadOptions)[];

export const FAST_PATH_OPTIONS = ['blas', 'native'] as const satisfies readonly (keyof FastPathOptions)[];

export function checkFastPaths({ blas = 'auto', native = 'auto' }: FastPathOptions, isSimulated: boolean): void {
  const engines = ['auto', ...BLAS_ENGINES];
  checkChoice('blas engine', blas, engines);
  if (native !== 'auto' && typeof native !== 'boolean') {
    throw new UsageError(`native must be true, false or "auto"; got ${show(native)}`);
  }
  const unseen = native === true ? 'native loops' : blas !== 'auto' && blas !== 'js' && `blas "${blas}"`;
  if (isSimulated && unseen) {
    throw new UsageError(
      `the sim back end cannot use ${unseen}, since it must see each access; leave that out, or use backend "threads"`,
    );
  }
}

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
