import { coveredLines } from '../config/capacity.js';
import { AdaptiveStore } from '../parts/directory/adaptive-store.js';
import type { DirectoryTally } from '../parts/directory/directory.js';
import type { OccupancySample } from '../parts/directory/occupancy.js';
import type { Traffic } from '../parts/network/messages.js';
import { PrivatePages } from '../policies/coherence/private-pages.js';
import { Ncrt } from '../policies/coherence/raccd.js';
import { type PolicyCounters, type PolicySections, policyCounters, policySections } from '../protocol/counters.js';
import type { CoreTally } from '../protocol/private-caches.js';
import type { SharedCacheTally } from '../protocol/shared-cache.js';
import type { Hardware } from './hardware.js';
import { type MemoryCounters, memoryCounters } from './memory-counters.js';

/** State bits in a directory entry, beside its tag and its sharers. */
const STATE_BITS = 8;

export type CoreCounters = { [Name in keyof CoreTally]: number };

interface EntryCounters {
  accesses: number;
  allocations: number;
  evictions: number;
}

export interface DirectoryCounters extends EntryCounters, PolicyCounters {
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
  l2?: { hits: number; misses: number };
  llc?: { [Name in keyof SharedCacheTally]: number };
  tlb?: { misses: number };
  traffic: Traffic;
  directory: DirectoryCounters;
  homeDirectory?: { accesses: number; allocations: number };
  switches?: EntryCounters & { filteredSnoops: number };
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
  const { hierarchy, mmu, window, classifier, flushes } = hardware;
  const { config } = hardware.context;
  const { home, switches } = hierarchy;
  const cycles = Math.round(Math.max(...hierarchy.cores.map((_, core) => window.finishTime(core))));
  const cores = hierarchy.cores.map(({ tally }) => ({ ...tally }));
  const ncrt = classifier instanceof Ncrt ? classifier : undefined;
  return {
    cycles,
    accesses: sum(cores, (core) => core.reads + core.writes),
    cores,
    ...(config.l2.size > 0 && {
      l2: { hits: sum(hierarchy.cores, (core) => core.l2Hits), misses: sum(hierarchy.cores, (core) => core.l2Misses) },
    }),
    ...(config.llc.size > 0 && { llc: { ...hierarchy.sharedCacheTally } }),
    ...(mmu.translates && { tlb: { misses: mmu.misses } }),
    traffic: hardware.network.traffic(),
    directory: directoryCounters(hardware, cycles),
    ...policySections(hierarchy, config),
    ...(home && {
      homeDirectory: { accesses: home.directory.tally.accesses, allocations: home.directory.tally.allocations },
    }),
    ...(switches && { switches: { ...entryCounters(switches.tally), filteredSnoops: switches.filtered } }),
    ...memoryCounters(hardware),
    raccd: {
      registers: ncrt?.registers ?? 0,
      invalidates: flushes.calls,
      overflows: ncrt?.overflows ?? 0,
      flushedLines: flushes.lines,
    },
    ...(classifier && {
      deactivation: {
        coherentMisses: classifier.coherentMisses,
        nonCoherentMisses: classifier.nonCoherentMisses,
        lines: classifier.lines,
        nonCoherentLines: classifier.lines - classifier.coherentLines,
        recalls: hierarchy.directoryTally.untracked,
        ...(classifier instanceof PrivatePages && {
          sharedPages: classifier.sharedPages,
          flushedLines: classifier.flushedLines,
        }),
      },
    }),
  };
}

function sum<Item>(items: readonly Item[], valueFor: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueFor(item), 0);
}

function entryCounters({ accesses, allocations, evictions }: DirectoryTally): EntryCounters {
  return { accesses, allocations, evictions };
}

function directoryCounters({ hierarchy, occupancy, context }: Hardware, cycles: number): DirectoryCounters {
  const { config, layout } = context;
  const directories = hierarchy.controllers.map((controller) => controller.directory);
  const always = {
    ...entryCounters(hierarchy.directoryTally),
    meanEntries: occupancy.mean(cycles),
    peakEntries: occupancy.peak,
    timeline: occupancy.series(cycles),
    ...policyCounters(hierarchy, config),
  };
  if (config.directory.entries === 'unbounded') return always;

  const capacity = sum(directories, ({ store }) => store.limit);
  const bits = sum(
    directories,
    ({ store, sharers }) => store.limit * (config.directory.tagBits + STATE_BITS + sharers.bits),
  );
  const adaptive = directories.flatMap(({ store }) => (store instanceof AdaptiveStore ? [store] : []));
  const fullSize = coveredLines(config) * (config.llc.size > 0 ? directories.length : layout.nodes);
  const accesses = adaptive.length > 0 ? sum(adaptive, (store) => store.weightedAccesses) : always.accesses;
  return {
    ...always,
    capacity,
    occupancy: always.meanEntries / capacity,
    storageBytes: bits / 8,
    // An access costs the square root of the capacity; the unit is one access to a directory of ratio 1:1.
    energy: accesses * Math.sqrt(capacity / fullSize),
    ...(adaptive.length > 0 && { resizes: sum(adaptive, (store) => store.resizes) }),
  };
}
