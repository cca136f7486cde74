import { Layout } from '../parts/network/layout.js';
import type { MachineConfig } from './schema.js';

export interface Shape {
  readonly sets: number;
  readonly ways: number;
}

/** The shape that holds about `entries` with about `ways` ways; exact whenever the ways divide the entries. */
export function shapeFor(entries: number, ways: number): Shape {
  const wanted = Math.max(1, Math.round(entries));
  const sets = Math.ceil(wanted / ways);
  return { sets, ways: Math.max(1, Math.round(wanted / sets)) };
}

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
