import { resolve } from 'node:path';
import type { PrefetchInstruction, PrefetchingRef, PrefetchPlan } from '../../machine/port/software-prefetches.js';
import type { ProgramObserver, Site, WatchedRegion, WatchedTask } from '../../traces/events/program.js';
import { hasSource, isLoad } from './bursts.js';
import type { Prefetch, PrefetchLine, PrefetchOutcome } from './result.js';

/** Puts a list of prefetches behind the accesses that they name, and sums what each source line has cost. */
export class PlacedPrefetches implements PrefetchPlan, ProgramObserver {
  private readonly instructions: PrefetchInstruction[];
  private readonly files: string[];
  private readonly refs = new Map<number, PrefetchingRef>();
  /** By core: the regions that its task may touch. */
  private readonly regions: (readonly WatchedRegion[])[] = [];

  /** `isConfined` says whether tasks hold lines that the directory does not know. */
  constructor(
    private readonly prefetches: readonly Prefetch[],
    private readonly siteOf: (id: number) => Site | undefined,
    private readonly isConfined: () => boolean,
  ) {
    this.instructions = prefetches.map(({ delta }) => ({
      delta,
      issued: 0,
      dropped: 0,
      redundant: 0,
      timely: 0,
      late: 0,
    }));
    this.files = prefetches.map(({ file }) => resolve(file));
  }

  taskStarted({ regions }: WatchedTask, core: number): void {
    this.regions[core] = regions.filter(({ isWeak }) => !isWeak);
  }

  at(ref: number): PrefetchingRef {
    let known = this.refs.get(ref);
    if (known === undefined) {
      const prefetches = this.instructions.filter((_, i) => this.follows(i, ref));
      known = { prefetches, accesses: 0, misses: 0, late: 0, cycles: 0 };
      this.refs.set(ref, known);
    }
    return known;
  }

  /** Nothing would invalidate a copy of a line that another task writes non-coherently, so it would go stale. */
  allows(core: number, address: number): boolean {
    return !this.isConfined() || this.regions[core].some((region) => holds(region, address));
  }

  outcomes(): PrefetchOutcome[] {
    return this.prefetches.map(({ file, line, column, text, write }, i) => {
      const counts = this.instructions[i];
      const useless = counts.issued - counts.dropped - counts.redundant - counts.timely - counts.late;
      const access = Object.entries({ column, text, write }).filter(([, value]) => value !== undefined);
      return { file, line, ...Object.fromEntries(access), ...counts, useless };
    });
  }

  lines(): PrefetchLine[] {
    const lines = new Map<string, { -readonly [Key in keyof PrefetchLine]: PrefetchLine[Key] }>();
    for (const [ref, { accesses, misses, late, cycles }] of this.refs) {
      const { file = '', line = 0 } = this.sourceOf(ref) ?? {};
      const key = `${line}:${file}`;
      const sum = lines.get(key) ?? { file, line, accesses: 0, loadMisses: 0, storeMisses: 0, late: 0, cycles: 0 };
      sum.accesses += accesses;
      sum[isLoad(ref) ? 'loadMisses' : 'storeMisses'] += misses;
      sum.late += late;
      sum.cycles += cycles;
      lines.set(key, sum);
    }
    return [...lines.values()]
      .map((sum) => ({ ...sum, cycles: Math.round(sum.cycles) }))
      .sort((a, b) => b.cycles - a.cycles);
  }

  private sourceOf(ref: number): Site | undefined {
    return hasSource(ref) ? this.siteOf(ref >> 1) : undefined;
  }

  private follows(index: number, ref: number): boolean {
    const site = this.sourceOf(ref);
    if (site === undefined) return false;
    const { line, column = site.column, text = site.text, write = !isLoad(ref) } = this.prefetches[index];
    const isAccess = line === site.line && column === site.column && text === site.text && write !== isLoad(ref);
    return isAccess && this.files[index] === resolve(site.file);
  }
}

function holds({ address: first, rows, rowBytes, strideBytes }: WatchedRegion, address: number): boolean {
  const row = rows > 1 ? Math.floor((address - first) / strideBytes) : 0;
  return address >= first && row < rows && address - first - row * strideBytes < rowBytes;
}
