import type { z } from 'zod';
import { UsageError } from '../../support/errors.js';
import type { NumaNode, Topology } from '../../topology/topology.js';
import { MAX_CORES, type MachineConfig, type machineSchema } from '../config/schema.js';
import type { Settings } from './keys.js';

type Numa = MachineConfig['numa'];

const LOCAL_DISTANCE = 10;

/** The keys from which nodes and distances are generated when a machine does not list them. */
export const GENERATING_KEYS = [
  'cores',
  'numa.nodes',
  'numa.coresPerNode',
  'numa.memory',
  'numa.near',
  'numa.far',
  'numa.nodesPerModule',
];

export function generatedTopology({ cores, numa }: { cores: number; numa: Numa }): Topology {
  const firstCore = (node: number): number => Math.ceil((node * cores) / numa.nodes);
  const nodes = Array.from({ length: numa.nodes }, (_, id) => ({
    id,
    cpus: Array.from({ length: firstCore(id + 1) - firstCore(id) }, (_unused, index) => firstCore(id) + index),
    memory: numa.memory,
  }));
  return { nodes, distances: generatedDistances(numa) };
}

export function generatedDistances({ nodes, nodesPerModule, near, far }: Numa): number[][] {
  const moduleOf = (node: number): number => (nodesPerModule === 'all' ? 0 : Math.floor(node / nodesPerModule));
  return Array.from({ length: nodes }, (_, from) =>
    Array.from({ length: nodes }, (_unused, to) => {
      if (from === to) return LOCAL_DISTANCE;
      return moduleOf(from) === moduleOf(to) ? near : far;
    }),
  );
}

/** Completes a parsed machine: listed nodes give the core count, and missing lists are generated. */
export function withTopology(parsed: z.output<typeof machineSchema>, given: Settings): MachineConfig {
  const nodes = parsed.nodes ?? generatedTopology(parsed).nodes;
  const cores = nodes.reduce((sum, node) => sum + node.cpus.length, 0);
  const disagree = (key: string, value: number, listed: number, what: string): void => {
    if (!given.has(key) || value === listed) return;
    throw new UsageError(`${key}: ${value}, but nodes lists ${listed} ${what}; leave ${key} out.`);
  };
  disagree('cores', parsed.cores, cores, 'CPUs');
  disagree('numa.nodes', parsed.numa.nodes, nodes.length, 'nodes');
  checkNodes(nodes, cores);
  const numa = { ...parsed.numa, nodes: nodes.length };
  const distances = parsed.distances ?? generatedDistances(numa);
  if (distances.length !== nodes.length || distances.some((row) => row.length !== nodes.length)) {
    throw new UsageError(`distances: ${nodes.length} nodes need ${nodes.length} rows of ${nodes.length} numbers.`);
  }
  return { ...parsed, cores, numa, nodes, distances };
}

function checkNodes(nodes: readonly NumaNode[], cores: number): void {
  if (cores < 1 || cores > MAX_CORES) throw new UsageError(`nodes: ${cores} CPUs in all; give 1 to ${MAX_CORES}.`);
  if (!nodes.some((node) => node.memory > 0)) throw new UsageError('nodes: none has memory; give at least one some.');
  const listed = { 'node id': nodes.map((node) => node.id), CPU: nodes.flatMap((node) => node.cpus) };
  for (const [what, values] of Object.entries(listed)) {
    const repeated = values.find((value, index) => values.indexOf(value) !== index);
    if (repeated !== undefined) throw new UsageError(`nodes: ${what} ${repeated} is listed twice; list it once.`);
  }
}
