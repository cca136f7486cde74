// The LimitLESS profiler, and the detection step of PRODO. Chaiken, "Mechanisms and Interfaces for Software-Extended
// Coherent Shared Memory", sections 8.3 and 8.4.
import { SparseTable } from '../../../parts/base/sparse-table.js';
import type { AddressNames } from '../../../protocol/names.js';

const LONGEST_STRIDE = 16;
const MOST_KERNELS = 0xffff;

/** The lines of one array that overflowed, and that one kernel was the first to reach from another node. */
export interface WorkerSetSite {
  array: string | null;
  kernel: string | null;
  lines: number;
  /** Of the largest worker set of each line. */
  smallest: number;
  median: number;
  largest: number;
  /** Writes that software handled. */
  writes: number;
}

export interface WorkerSetProfile {
  sites: WorkerSetSite[];
  /** A value for `limitless.readOnly`. */
  readOnly: string[];
}

interface Overflowed {
  peak: number;
  writes: number;
}

/** Sees only what the handlers see: the first remote access to a line, and lines that overflow. */
export class WorkerSetProfiler {
  private readonly lines = new Map<number, Overflowed>();
  private readonly kernels: (string | undefined)[] = [undefined];
  private readonly kernelOfLine = new SparseTable();

  firstRemoteAccess(line: number, kernel: string | undefined): void {
    if (!this.kernels.includes(kernel) && this.kernels.length <= MOST_KERNELS) this.kernels.push(kernel);
    this.kernelOfLine.set(line, Math.max(0, this.kernels.indexOf(kernel)));
  }

  read(line: number, sharers: number): void {
    const record = this.lines.get(line);
    if (record === undefined) this.lines.set(line, { peak: sharers, writes: 0 });
    else record.peak = Math.max(record.peak, sharers);
  }

  write(line: number): void {
    const record = this.lines.get(line);
    if (record !== undefined) record.writes++;
  }

  report(names: AddressNames, lineSize: number): WorkerSetProfile {
    const lines = [...this.lines].map(([physical, record]) => {
      const line = names.virtualLine(physical);
      const range = names.rangeAt(line);
      const kernel = this.kernels[this.kernelOfLine.get(physical)] ?? null;
      return { ...record, kernel, array: range?.name ?? null, offset: line - (range?.first ?? 0) };
    });
    lines.sort((a, b) => a.offset - b.offset);
    const sites = groups(lines, ({ array, kernel }) => JSON.stringify([array, kernel])).map((group) => {
      const peaks = group.map(({ peak }) => peak).sort((a, b) => a - b);
      return {
        array: group[0].array,
        kernel: group[0].kernel,
        lines: group.length,
        smallest: peaks[0],
        median: peaks[peaks.length >> 1],
        largest: peaks[peaks.length - 1],
        writes: group.reduce((sum, { writes }) => sum + writes, 0),
      };
    });
    const readOnly = groups(lines, ({ array }) => array).flatMap((group) =>
      group[0].array === null ? readOnlyRuns(group, lineSize) : readOnlyStrides(group[0].array, group),
    );
    return { sites: sites.sort((a, b) => b.lines - a.lines), readOnly };
  }
}

interface ProfiledLine {
  offset: number;
  writes: number;
}

function groups<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const byKey = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (byKey.get(key)?.push(item) === undefined) byKey.set(key, [item]);
  }
  return [...byKey.values()];
}

/** The (base, stride) pairs whose lines were never written, shortest stride first. One line alone is no pattern. */
function readOnlyStrides(array: string, lines: readonly ProfiledLine[]): string[] {
  if (lines.every(({ writes }) => writes === 0)) return [array];
  const found = [];
  const covered = new Set<ProfiledLine>();
  for (let stride = 2; stride <= LONGEST_STRIDE; stride++) {
    for (const group of groups(lines, ({ offset }) => offset % stride)) {
      if (group.some(({ writes }) => writes > 0) || group.filter((line) => !covered.has(line)).length < 2) continue;
      found.push(`${array}[${group[0].offset % stride}::${stride}]`);
      for (const line of group) covered.add(line);
    }
  }
  return found;
}

/** Data with no name, as in a trace, goes by its addresses. */
function readOnlyRuns(lines: readonly ProfiledLine[], lineSize: number): string[] {
  const runs: [first: number, end: number][] = [];
  for (const { offset } of lines.filter(({ writes }) => writes === 0)) {
    const last = runs.at(-1);
    if (last?.[1] === offset) last[1]++;
    else runs.push([offset, offset + 1]);
  }
  return runs.map((run) => run.map((line) => `0x${(line * lineSize).toString(16)}`).join('-'));
}
