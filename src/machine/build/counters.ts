import { coveredLines } from '../config/capacity.js';
import type { AddedCounters } from '../config/policy.js';
import type { DirectoryTally } from '../parts/directory/directory.js';
import type { EntryStore } from '../parts/directory/entry-store.js';
import type { OccupancySample } from '../parts/directory/occupancy.js';
import type { Traffic } from '../parts/network/messages.js';
import type { OptionalCounter, PolicySections } from '../policies/released-counters.js';
import type { CoreCounters } from '../protocol/private-caches.js';
import type { SharedCacheTally } from '../protocol/shared-caches.js';
import type { Hardware } from './hardware.js';
import { addedCounters } from './level-policies.js';
import { type MemoryCounters, memoryCounters } from './memory-counters.js';

interface EntryCounters {
  accesses: number;
  allocations: number;
  evictions: number;
}

export interface DirectoryCounters extends EntryCounters, Partial<Record<OptionalCounter, number>> {
  bitsPerLine: number;
  invalidations: number;
  uselessInvalidations: number;
  displacements: number;
  traps: number;
  /** Entries in use: the mean over time, and the most at once. */
  meanEntries: number;
  peakEntries: number;
  timeline: OccupancySample[];
  // Only for a finite directory.
  capacity?: number;
  occupancy?: number;
  storageBytes?: number;
  energy?: number;
  // Only with adaptive reduction.
  resizes?: number;
}

/** Everything that a machine counts. docs/counters.md defines each. A part that the machine lacks is left out. */
export interface Counters extends MemoryCounters, PolicySections {
  cycles: number;
  accesses: number;
  cores: CoreCounters[];
  /** Only with `runtime.code`. */
  code?: { misses: number; recalls: number };
  l2?: { hits: number; misses: number };
  llc?: { [Name in keyof SharedCacheTally]: number };
  tlb?: { misses: number };
  traffic: Traffic;
  directory: DirectoryCounters;
  homeDirectory?: { accesses: number; allocations: number };
  switches?: EntryCounters & { filteredSnoops: number; retries?: number };
  raccd: { registers: number; invalidates: number; overflows: number; flushedLines: number };
  /** Only when coherence is not `full`. */
  deactivation?: {
    coherentMisses: number;
    nonCoherentMisses: number;
    lines: number;
    nonCoherentLines: number;
    recalls: number;
    /** Only under `pt`. */
    sharedPages?: number;
    flushedLines?: number;
  };
}

export function readCounters(hardware: Hardware): Counters {
  const { context, hierarchy, mmu, window, classifier, flushes, options } = hardware;
  const { home, switches, sharedCaches } = hierarchy;
  const numbers = [...context.clocks.keys()];
  const cycles = Math.round(Math.max(...numbers.map((core) => window.finishTime(core))));
  const cores = numbers.map((core) => hierarchy.cores.countersOf(core));
  const [hits, misses] = hierarchy.cores.l2Counts;
  const added = addedCounters(hardware.configuredLevel, options.policies?.sharers !== undefined);
  const { directory, raccd, deactivation, ...sections } = merge([...added, classifier?.counters() ?? {}]);
  return {
    cycles,
    accesses: sum(cores, (core) => core.reads + core.writes),
    cores,
    ...(hierarchy.cores.code && { code: { ...hierarchy.cores.code.tally } }),
    ...(hierarchy.cores.l2 && { l2: { hits, misses } }),
    ...(sharedCaches && { llc: { ...sharedCaches.tally } }),
    ...(mmu.translates && { tlb: { misses: mmu.misses } }),
    traffic: hardware.network.traffic(),
    directory: directoryCounters(hardware, cycles, directory),
    ...sections,
    ...(home && {
      homeDirectory: { accesses: home.directory.tally.accesses, allocations: home.directory.tally.allocations },
    }),
    ...(switches && {
      switches: {
        ...entryCounters(switches.tally),
        filteredSnoops: switches.filtered,
        ...(switches.buffers > 0 && { retries: switches.retries }),
      },
    }),
    ...memoryCounters(hardware),
    raccd: { registers: 0, invalidates: flushes.calls, overflows: 0, flushedLines: flushes.lines, ...raccd },
    ...(classifier && {
      deactivation: {
        coherentMisses: classifier.coherentMisses,
        nonCoherentMisses: classifier.nonCoherentMisses,
        lines: classifier.lines,
        nonCoherentLines: classifier.lines - classifier.coherentLines,
        recalls: hardware.directoryTally.untracked,
        ...deactivation,
      },
    }),
  };
}

function merge(added: readonly AddedCounters[]): AddedCounters {
  const sections: Record<string, object> = {};
  for (const [name, counters] of added.flatMap(Object.entries)) sections[name] = { ...sections[name], ...counters };
  return sections;
}

function sum<Item>(items: readonly Item[], valueFor: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueFor(item), 0);
}

function entryCounters({ accesses, allocations, evictions }: DirectoryTally): EntryCounters {
  return { accesses, allocations, evictions };
}

function directoryCounters(hardware: Hardware, cycles: number, added: object): DirectoryCounters {
  const { hierarchy, occupancy, context, configured, entryBits } = hardware;
  const { config, layout } = context;
  const { invalidations, uselessInvalidations, displacements } = hardware.configuredLevel.tally;
  const always = {
    ...entryCounters(hardware.directoryTally),
    meanEntries: occupancy.mean(cycles),
    peakEntries: occupancy.peak,
    timeline: occupancy.series(cycles),
    bitsPerLine: Math.max(...configured.map(({ directory: { sharers } }) => sharers.bits)),
    invalidations,
    uselessInvalidations,
    traps: 0,
    displacements,
    ...added,
  };
  if (entryBits === undefined) return always;

  const directories = hierarchy.controllers.map((controller) => controller.directory);
  const entriesOf = (store: EntryStore): number => store.fullCapacity ?? store.capacity;
  const capacity = sum(directories, ({ store }) => entriesOf(store));
  const bits = sum(directories, ({ store, sharers }) => entriesOf(store) * (entryBits + sharers.bits));
  const adapts = directories[0].store.adapt !== undefined;
  const fullSize = coveredLines(config) * (config.llc.size > 0 ? directories.length : layout.nodes);
  const accesses = adapts
    ? sum(directories, ({ store }) => store.weightedAccesses ?? 0)
    : always.accesses + always.allocations;
  return {
    ...always,
    capacity,
    occupancy: always.meanEntries / capacity,
    storageBytes: bits / 8,
    // An access costs the square root of the capacity; the unit is one access to a directory of ratio 1:1.
    energy: accesses * Math.sqrt(capacity / fullSize),
    ...(adapts && { resizes: sum(directories, ({ store }) => store.resizes ?? 0) }),
  };
}
