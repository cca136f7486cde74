import { UsageError } from '../../support/errors.js';
import { exactBytes } from '../../support/units.js';
import { cachedLines, coveredLines, directoryEntries, switchEntries } from '../config/capacity.js';
import type { MachineConfig } from '../config/schema.js';
import { MAX_PLRU_WAYS } from '../parts/cache/tag-array.js';
import { Layout } from '../parts/network/layout.js';
import { conflictOf } from './combinations.js';

/** Each line or entry takes about 20 bytes of the host's memory once it is used. */
const MAX_MACHINE_LINES = 2 ** 28;

/** The rules that tie keys to each other. */
export function validateMachine(config: MachineConfig): void {
  const { lineSize, pageSize, l1, l2, tlb, directory, numa } = config;
  powerOfTwo('lineSize', lineSize);
  powerOfTwo('pageSize', pageSize);
  if (pageSize < lineSize)
    fail('pageSize', `${exactBytes(pageSize)} is less than a line; use ${exactBytes(lineSize)} or more`);
  for (const level of ['l1', 'l2', 'llc'] as const) checkCache(level, config);
  if (l2.size > 0 && l2.size < l1.size) {
    fail(
      'l2.size',
      `${exactBytes(l2.size)} cannot include an L1 of ${exactBytes(l1.size)}; enlarge it, or set it to 0`,
    );
  }
  if (tlb.ways !== 'full' && tlb.entries % tlb.ways !== 0) {
    fail('tlb.entries', `${tlb.entries} is not a multiple of ${tlb.ways} ways; try tlb.ways=full`);
  }
  if (config.memory.allocator === 'fragmented' && tlb.entries === 0) {
    fail('memory.allocator', 'fragmented needs address translation; set tlb.entries too');
  }
  checkReplacement('directory', directory);
  if (directory.ratio > 1 && directory.entries !== 'auto') {
    fail(
      'directory.ratio',
      `it has no effect while directory.entries is ${directory.entries}; set directory.entries=auto`,
    );
  }
  if (directoryEntries(config) < 1) {
    fail('directory.ratio', `1:${directory.ratio} leaves no entry; use at most ${Math.floor(coveredLines(config))}`);
  }
  if (numa.nodesPerModule !== 'all' && numa.nodesPerModule % numa.nodesPerSocket !== 0) {
    fail('numa.nodesPerModule', `a module holds whole sockets; use a multiple of ${numa.nodesPerSocket}`);
  }
  const { coresPerNode } = numa;
  if (coresPerNode !== 'any' && config.nodes.some(({ cpus }) => cpus.length !== coresPerNode)) {
    fail(
      'numa.coresPerNode',
      `${config.cores} cores do not give each of ${numa.nodes} nodes ${coresPerNode}; use a multiple of ${coresPerNode}, or set it to any`,
    );
  }
  const conflict = conflictOf(config);
  if (conflict) throw new UsageError(`${conflict}.`);
  checkSize(config);
}

function fail(key: string, problem: string): never {
  throw new UsageError(`${key}: ${problem}.`);
}

function powerOfTwo(key: string, value: number): void {
  const below = 2 ** Math.floor(Math.log2(value));
  if (below !== value) fail(key, `${value} is not a power of two; try ${below} or ${2 * below}`);
}

function checkCache(level: 'l1' | 'l2' | 'llc', config: MachineConfig): void {
  const { size, ways } = config[level];
  const { lineSize } = config;
  if (size === 0) return;
  checkReplacement(level, config[level]);
  if (size % (ways * lineSize) === 0) return;
  const fits = (candidate: number): boolean => size % (candidate * lineSize) === 0;
  const fewer = Array.from({ length: ways }, (_, step) => ways - step).find(fits);
  const more = Array.from({ length: ways }, (_, step) => ways + step + 1).find(fits);
  const options = [fewer, more].filter((candidate) => candidate !== undefined);
  const nearestSize = Math.max(1, Math.round(size / (ways * lineSize))) * ways * lineSize;
  const wayOut = options.length > 0 ? `${options.join(' or ')} ways` : exactBytes(nearestSize);
  fail(`${level}.size`, `${exactBytes(size)} is not a multiple of ${ways} ways × ${lineSize} B; try ${wayOut}`);
}

function checkReplacement(level: string, { ways, replacement }: { ways: number; replacement: string }): void {
  if (replacement !== 'plru' || ways <= MAX_PLRU_WAYS) return;
  fail(`${level}.ways`, `pseudo-LRU takes at most ${MAX_PLRU_WAYS} ways, not ${ways}; set ${level}.replacement=lru`);
}

function checkSize(config: MachineConfig): void {
  const { sockets, modules, nodes } = new Layout(config);
  const entries = directoryEntries(config);
  const lines =
    (config.cores * (config.l1.size + config.l2.size)) / config.lineSize +
    (config.llc.size > 0 ? cachedLines(config) : 0) +
    (Number.isFinite(entries) ? entries * (config.llc.size > 0 ? sockets : nodes) : 0) +
    (modules > 1 ? modules * switchEntries(config) : 0);
  if (lines <= MAX_MACHINE_LINES) return;
  throw new UsageError(
    `this machine has ${Math.round(lines)} cache lines and directory entries, and the limit is ${MAX_MACHINE_LINES}; use fewer cores, smaller caches or longer lines.`,
  );
}
