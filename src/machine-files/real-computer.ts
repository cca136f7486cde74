/** Turns what is known of a real computer into a machine, taking the rest from a preset. */

import { basename } from 'node:path';
import { resolveMachine } from '../machine/build/resolve.js';
import type { MachineConfig, MachineDescription } from '../machine/config/schema.js';
import { formatBytes } from '../support/units.js';
import type { CacheLevel, ReadHardware } from '../topology/reading.js';
import type { NumaNode } from '../topology/topology.js';
import type { Described } from './described.js';

/** The preset whose sockets are most like a present-day server's. */
const BASE = 'bullion-s';

export function describeHardware(hardware: ReadHardware, source: string): Described {
  const { nodes, distances, caches = [], threadsPerCore, pageSize } = hardware;
  const base = resolveMachine(BASE);
  const assumptions = [...hardware.assumptions];
  if (threadsPerCore === undefined) {
    assumptions.push(
      'Assumed that every CPU number is a core with caches of its own, even if it is a hardware thread.',
    );
  } else if (threadsPerCore > 1) {
    assumptions.push(
      `A core has ${threadsPerCore} hardware threads: assumed that each is a core with caches of its own.`,
    );
  }

  for (const { level } of caches) if (level > 3) assumptions.push(`Left out the L${level} cache.`);
  const hasCaches = caches.some(({ level }) => level >= 1 && level <= 3);
  const { nodesPerSocket = 1, ...cacheKeys } = hasCaches ? describeCaches(hardware, base, assumptions) : {};
  if (!hasCaches) {
    const [l1, l2, llc] = [base.l1, base.l2, base.llc].map(({ size }) => formatBytes(size));
    assumptions.push(
      `No caches are given: assumed ${base.lineSize} B lines, an L1 of ${l1} and an L2 of ${l2} for each core, and a shared cache of ${llc} for each node.`,
    );
  }
  assumptions.push(
    `Assumed the clock (${base.clock} GHz), protocol (${base.protocol}), ${pageSize ? '' : 'page size, '}latencies and bandwidths of ${BASE}, with direct links between nodes and no coherence switch.`,
  );
  const description: MachineDescription = {
    extends: BASE,
    name: basename(source),
    description: `The nodes${hasCaches ? ' and caches' : ''} of ${basename(source)}; all else is from ${BASE}.`,
    ...cacheKeys,
    pageSize,
    numa: { nodesPerModule: 'all', nodesPerSocket },
    nodes,
    distances,
  };
  return { description, assumptions, where: () => source };
}

function describeCaches(
  { nodes, caches = [], threadsPerCore = 1 }: ReadHardware,
  base: MachineConfig,
  assumptions: string[],
): MachineDescription & { nodesPerSocket?: number } {
  const [l1, l2, l3] = [1, 2, 3].map((level) => caches.find((cache) => cache.level === level));
  const lineSize = l1?.lineSize ?? l2?.lineSize ?? l3?.lineSize ?? base.lineSize;
  if (caches.some((cache) => cache.lineSize !== lineSize))
    assumptions.push(`Assumed lines of ${lineSize} B at every level.`);
  const cpus = nodes.reduce((sum, node) => sum + node.cpus.length, 0);
  for (const { level, instances } of caches) {
    const served = new Set(instances.flat()).size;
    if (level <= 3 && served < cpus) {
      assumptions.push(`Only ${served} of the ${cpus} CPUs have an L${level} cache: assumed that all do.`);
    }
  }

  const shape = (
    cache: Pick<CacheLevel, 'level' | 'ways'>,
    bytes: number,
    defaultWays: number,
  ): { size: number; ways: number } => {
    const ways = cache.ways ?? [defaultWays, 16, 8].find((guess) => bytes % (guess * lineSize) === 0) ?? defaultWays;
    const size = Math.max(1, Math.round(bytes / (ways * lineSize))) * ways * lineSize;
    if (cache.ways === undefined) assumptions.push(`Assumed ${ways} ways for the L${cache.level} cache.`);
    if (size !== bytes) assumptions.push(`Rounded the L${cache.level} cache to ${size} B, a whole number of sets.`);
    return { size, ways };
  };
  const coresOn = (cache: CacheLevel): number => Math.ceil(cache.instances[0].length / threadsPerCore);
  const privateShare = (cache: CacheLevel | undefined, defaultWays: number): { size: number; ways?: number } => {
    if (!cache) return { size: 0 };
    const cores = coresOn(cache);
    if (cores > 1)
      assumptions.push(`${cores} cores share an L${cache.level} cache: gave each an equal part for itself.`);
    const [size] = cache.sizes;
    if (cache.sizes.some((other) => other !== size)) {
      assumptions.push(
        `The L${cache.level} caches differ in size: assumed that all hold ${formatBytes(size)}, as the first does.`,
      );
    }
    return shape(cache, size / cores, defaultWays);
  };

  const shared = l3 ?? (l2 && coresOn(l2) > 1 ? l2 : undefined);
  if (!l1) assumptions.push(`No L1 cache is given: assumed one of ${formatBytes(base.l1.size)} for each core.`);
  const first = l1
    ? privateShare(l1, base.l1.ways)
    : shape({ level: 1, ways: base.l1.ways }, base.l1.size, base.l1.ways);
  let second = privateShare(shared === l2 ? undefined : l2, base.l2.ways);
  if (second.size > 0 && second.size < first.size) {
    assumptions.push('Left out the L2 cache, which is too small to include the L1.');
    second = { size: 0 };
  }
  if (!shared) return { lineSize, l1: first, l2: second, llc: { size: 0 } };

  const nodesPerSocket = nodesUnder(shared, nodes);
  const sockets = nodes.filter(({ cpus }) => cpus.length > 0).length / nodesPerSocket;
  const total = shared.sizes.reduce((sum, size) => sum + size, 0);
  if (shared.instances.length !== sockets) {
    assumptions.push(
      `The ${shared.instances.length} L${shared.level} caches do not match the nodes one to one: assumed one of ${formatBytes(total / sockets)} for each node with CPUs.`,
    );
  } else if (shared.sizes.some((size) => size !== shared.sizes[0])) {
    assumptions.push(
      `The L${shared.level} caches differ in size: kept their total, and assumed that each holds ${formatBytes(total / sockets)}.`,
    );
  }
  assumptions.push(
    `Assumed that the L${shared.level} cache includes the private ones, with a directory entry for each of its lines.`,
  );
  const llc = shape(shared, total / sockets, base.llc.ways);
  return { lineSize, l1: first, l2: second, llc, directory: { ways: llc.ways }, nodesPerSocket };
}

/** How many consecutive nodes each instance of a cache serves, as under sub-NUMA clustering; 1 if they form no such groups. */
function nodesUnder({ instances }: CacheLevel, nodes: readonly NumaNode[]): number {
  const groups = instances.map((cpus) =>
    nodes.flatMap((node, index) => (node.cpus.some((cpu) => cpus.includes(cpu)) ? index : [])),
  );
  const size = groups[0].length;
  const regular = groups.every(
    (group) => group.length === size && group.every((index, i) => index === group[0] + i) && group[0] % size === 0,
  );
  return regular && size > 0 && new Set(groups.map(([index]) => index)).size === groups.length ? size : 1;
}
