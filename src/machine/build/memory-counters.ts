import type { Plain } from '../config/policy.js';
import type { CensusFigures } from '../paging/census.js';
import type { PagingCycles, PagingTally } from '../paging/paging-tally.js';
import type { Dram } from '../parts/memory/dram.js';
import type { Hardware } from './hardware.js';

interface RowCounters {
  rowHits: number;
  rowEmpty: number;
  rowConflicts: number;
  requests: number;
  queueCycles: number;
  serviceCycles: number;
  energy: number;
}

export interface MemoryCounters {
  memory: {
    local: number;
    remote: number;
    writes: number;
    migrations: number;
    replicas: number;
    // Only on a machine with several nodes.
    faults?: number;
    /** `id` is the node's own. */
    nodes?: { id: number; bytes: number }[];
  } & Partial<CensusFigures> &
    // Only with dram.banks.
    Partial<RowCounters & { controllers: RowCounters[] }>;
  /** Only where pages can move. */
  paging?: Omit<Plain<PagingTally>, 'faults' | 'migrations' | 'replicas' | 'cycles'> & { cycles: Plain<PagingCycles> };
  /** The placement policy's own counts. */
  placement?: Record<string, number>;
}

export function memoryCounters({ memory, pageTable, pager, census, placement, context }: Hardware): MemoryCounters {
  const { config } = context;
  const nodes = config.nodes.map(({ id }, index) => ({ id, bytes: pageTable.pagesOnNode[index] * config.pageSize }));
  const { local, remote, writes, dram } = memory;
  const firstTouches = pageTable.pagesOnNode.reduce((sum, pages) => sum + pages);
  const placed = nodes.length > 1 && { faults: firstTouches, nodes };
  const details = { ...placed, ...census?.figures(), ...(dram && rowCounters(dram)) };
  const counters: MemoryCounters = { memory: { local, remote, writes, migrations: 0, replicas: 0, ...details } };
  if (pager !== undefined) {
    const { faults, migrations, replicas, cycles, ...rest } = pager.tally;
    Object.assign(counters.memory, { faults, migrations, replicas });
    const rounded = Object.entries(cycles).map(([cause, value]) => [cause, Math.round(value)]);
    counters.paging = { ...rest, cycles: Object.fromEntries(rounded) };
  }
  if (placement.counters) counters.placement = { ...placement.counters() };
  return counters;
}

function rowCounters({ tallies }: Dram): RowCounters & { controllers: RowCounters[] } {
  const controllers = tallies.map((tally) => ({
    ...tally,
    queueCycles: Math.round(tally.queueCycles),
    energy: Math.round(10 * tally.energy) / 10,
  }));
  const total = { ...controllers[0] };
  for (const name of Object.keys(total) as (keyof RowCounters)[]) {
    total[name] = controllers.reduce((sum, each) => sum + each[name], 0);
  }
  return { ...total, energy: Math.round(10 * total.energy) / 10, controllers };
}
