import { Layout } from '../parts/network/layout.js';
import type { MachineConfig } from './schema.js';

function privateLines({ l1, l2, lineSize }: MachineConfig): number {
  return Math.max(l1.size, l2.size) / lineSize;
}

/** The entries of one directory at ratio 1:1. */
export function coveredLines(config: MachineConfig): number {
  if (config.llc.size > 0) return config.llc.size / config.lineSize;
  return (privateLines(config) * config.cores) / config.nodes.length;
}

/** The entries of one directory, Infinity if it never evicts. */
export function directoryEntries(config: MachineConfig): number {
  const { entries, ratio } = config.directory;
  if (entries === 'unbounded') return Number.POSITIVE_INFINITY;
  return entries === 'auto' ? coveredLines(config) / ratio : entries;
}

/** The most caches that one directory of the configured level has to tell apart. */
export function trackedCaches(config: MachineConfig): number {
  const { chipCores, coresOfSocket } = new Layout(config);
  if (config.directory.level === 'sockets') return coresOfSocket.filter((cores) => cores.length > 0).length;
  return config.llc.size > 0 ? chipCores : config.cores;
}

export function switchEntries(config: MachineConfig): number {
  if (config.switch.entries !== 'auto') return config.switch.entries;
  return (2 * cachedLines(config)) / new Layout(config).modules;
}

/** The lines that the outermost caches of the whole machine hold together. */
export function cachedLines(config: MachineConfig): number {
  if (config.llc.size === 0) return privateLines(config) * config.cores;
  const chips = new Layout(config).coresOfSocket.filter((cores) => cores.length > 0).length;
  return (chips * config.llc.size) / config.lineSize;
}
