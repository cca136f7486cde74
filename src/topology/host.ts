import { availableParallelism, totalmem } from 'node:os';
import { cpuQuota } from './cgroup.js';
import { parseIdList } from './cpu-list.js';
import { guessDistances, type ReadTopology } from './reading.js';
import { CPUS, NODES, SystemFiles } from './sysfs.js';
import type { NumaNode } from './topology.js';

export interface HostTopology extends ReadTopology {
  /** How many threads can run at once: the CPUs in `nodes`, capped by the cgroup's quota (rounded up). */
  readonly parallelism: number;
}

/**
 * This computer's NUMA nodes, each with the CPUs that this process may run on (possibly none). A node lists one
 * hardware thread of every core before any second one, so the first workers to be pinned get a core each.
 * Where the system shows no nodes, there is one. `root` is the folder that holds `sys` and `proc`.
 */
export function readHostTopology(root = '/'): HostTopology {
  const files = new SystemFiles(root);
  const allowed = allowedCpus(files);
  const usable = (cpus: readonly number[]): number[] =>
    coresFirst(
      files,
      cpus.filter((cpu) => allowed.has(cpu)),
    );
  const assumptions: string[] = [];

  let nodes: NumaNode[] = (files.ids(`${NODES}/online`) ?? []).map((id) => ({
    id,
    cpus: usable(files.ids(`${NODES}/node${id}/cpulist`) ?? []),
    memory: memTotal(files.text(`${NODES}/node${id}/meminfo`)) ?? 0,
  }));
  let distances = nodes.map(({ id }) => (files.text(`${NODES}/node${id}/distance`) ?? '').split(/\s+/).map(Number));

  if (!nodes.some(({ cpus }) => cpus.length > 0) || !nodes.some(({ memory }) => memory > 0)) {
    assumptions.push('The system shows no NUMA nodes: assumed one node with all CPUs and memory.');
    nodes = [{ id: 0, cpus: usable([...allowed]), memory: memTotal(files.text('proc/meminfo')) ?? totalmem() }];
    distances = guessDistances(1, assumptions);
  } else if (!distances.every((row) => row.length === nodes.length && row.every((distance) => distance > 0))) {
    distances = guessDistances(nodes.length, assumptions);
  }

  const cpus = nodes.reduce((sum, node) => sum + node.cpus.length, 0);
  return { nodes, distances, assumptions, parallelism: Math.min(cpus, Math.ceil(cpuQuota(files))) };
}

/** The affinity mask, which also reflects a cgroup's cpuset. It may name CPUs that are offline. */
function allowedCpus(files: SystemFiles): Set<number> {
  const mask = /^Cpus_allowed_list:(.*)$/m.exec(files.text('proc/self/status') ?? '');
  const online = files.ids(`${CPUS}/online`);
  const cpus = (mask && parseIdList(mask[1])?.filter((cpu) => online?.includes(cpu) ?? true)) ?? online;
  return new Set(cpus?.length ? cpus : Array.from({ length: availableParallelism() }, (_, cpu) => cpu));
}

function coresFirst(files: SystemFiles, cpus: readonly number[]): number[] {
  const threadRank = (cpu: number): number =>
    (files.ids(`${CPUS}/cpu${cpu}/topology/thread_siblings_list`) ?? []).filter(
      (sibling) => sibling < cpu && cpus.includes(sibling),
    ).length;
  return cpus
    .map((cpu) => ({ cpu, rank: threadRank(cpu) }))
    .sort((a, b) => a.rank - b.rank || a.cpu - b.cpu)
    .map(({ cpu }) => cpu);
}

function memTotal(meminfo = ''): number | undefined {
  const match = /MemTotal:\s*(\d+) kB/.exec(meminfo);
  return match ? Number(match[1]) * 1024 : undefined;
}
