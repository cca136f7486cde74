import type { NumaNode, Topology } from './topology.js';

/** A topology as a reader found it. */
export interface ReadTopology extends Topology {
  /** One sentence for everything that the source left open, or that the reader passed over. */
  readonly assumptions: readonly string[];
}

/** What Linux itself uses when firmware gives no table. */
export function guessDistances(count: number, assumptions: string[]): number[][] {
  if (count > 1) assumptions.push('No node distances are given: assumed 10 within a node and 20 between nodes.');
  return Array.from({ length: count }, (_, from) => Array.from({ length: count }, (_, to) => (from === to ? 10 : 20)));
}

/** One level of data cache. */
export interface CacheLevel {
  readonly level: number;
  /** The bytes of each instance. They need not be equal. */
  readonly sizes: readonly number[];
  /** Undefined where the source does not say. */
  readonly ways?: number;
  readonly lineSize?: number;
  /** The CPUs that each instance serves. */
  readonly instances: readonly (readonly number[])[];
}

/** What a source that also describes the processors adds. */
export interface ReadHardware extends ReadTopology {
  readonly caches?: readonly CacheLevel[];
  readonly threadsPerCore?: number;
  readonly pageSize?: number;
}

/** The first reason why these nodes cannot be a machine, with the index of the node at fault. */
export function findNodeProblem(nodes: readonly NumaNode[]): { cause: string; index: number } | undefined {
  const ids = new Set<number>();
  const homes = new Map<number, number>();
  for (const [index, { id, cpus }] of nodes.entries()) {
    if (ids.has(id)) return { index, cause: `node ${id} is listed twice` };
    ids.add(id);
    for (const cpu of cpus) {
      if (homes.has(cpu))
        return { index, cause: `CPU ${cpu} of node ${id} is already listed for node ${homes.get(cpu)}` };
      homes.set(cpu, id);
    }
  }
  if (homes.size === 0) return { index: 0, cause: 'no node has a CPU' };
  if (!nodes.some(({ memory }) => memory > 0)) return { index: 0, cause: 'no node has memory' };
  return undefined;
}

/** A cache as one source lists it. */
export type CacheInstance = Omit<CacheLevel, 'sizes' | 'instances'> & {
  readonly size: number;
  readonly cpus: readonly number[];
};

/** Groups caches by level. The first cache of a level gives its ways and its line size. */
export function cacheLevels(caches: readonly CacheInstance[]): CacheLevel[] {
  const levels = [...new Set(caches.map(({ level }) => level))].sort((a, b) => a - b);
  return levels.map((level) => {
    const peers = caches.filter((cache) => cache.level === level);
    const { ways, lineSize } = peers[0];
    return { level, sizes: peers.map(({ size }) => size), ways, lineSize, instances: peers.map(({ cpus }) => cpus) };
  });
}
