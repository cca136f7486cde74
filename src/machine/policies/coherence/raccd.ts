// The Non-Coherent Region Table of RaCCD. Caheny, Alvarez, Valero, Moretó and Casas, "Runtime-Assisted Cache Coherence
// Deactivation in Task Parallel Programs", section III.

import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { AddedCounters } from '../../config/policy.js';
import { Classifier, type LineRange } from '../../protocol/classifier.js';
import type { ClassifierContext, CoherenceMode } from '../../protocol/coherence-mode.js';

/**
 * For each core, the physical ranges of its running tasks that need no coherence. The hardware threads of a core share
 * its entries, and each sees only its own (section III-E).
 */
class Ncrt extends Classifier {
  static override readonly scope: Scope = (code) => eval(code);

  registers = 0;
  /** Registrations that did not fit. */
  overflows = 0;
  private readonly entries: number;
  private readonly pageCycles: number;
  private readonly used: Int32Array;
  // Half-open ranges of physical lines, `entries` for each core.
  private readonly starts: Float64Array;
  private readonly ends: Float64Array;
  private readonly threads: Uint8Array;

  constructor(private readonly context: ClassifierContext) {
    const { cores, ncrt, tlb } = context.config;
    super(ncrt.flushLatency, context.threadsPerCore > 1 ? newTable(Uint8Array, cores) : undefined);
    this.pageCycles = tlb.latency;
    this.cycles = ncrt.latency;
    this.entries = ncrt.entries;
    this.used = newTable(Int32Array, cores);
    this.starts = newTable(Float64Array, cores * ncrt.entries);
    this.ends = newTable(Float64Array, cores * ncrt.entries);
    this.threads = newTable(Uint8Array, cores * ncrt.entries);
  }

  /** Walks a region page by page through the TLB, merging physically adjacent pages. One that does not fit stays coherent. */
  override register(core: number, address: number, size: number): void {
    const { config, clocks } = this.context;
    const linesPerPage = config.pageSize / config.lineSize;
    this.registers++;
    const used = this.used[core];
    const last = core * this.entries + Math.max(0, used - 1);
    const lastEnd = this.ends[last];
    // Only whole lines: another task may own the rest of a line at either end.
    const end = Math.floor((address + size) / config.lineSize);
    for (let line = Math.ceil(address / config.lineSize); line < end; ) {
      const pageEnd = Math.min(end, (Math.floor(line / linesPerPage) + 1) * linesPerPage);
      clocks[core] += this.pageCycles;
      const start = this.context.tlb.translate(core, line);
      if (!this.add(core, start, start + pageEnd - line)) {
        this.overflows++;
        this.used[core] = used;
        this.ends[last] = lastEnd;
        return;
      }
      line = pageEnd;
    }
  }

  counters(): AddedCounters {
    return { raccd: { registers: this.registers, overflows: this.overflows } };
  }

  override clear(core: number): void {
    const { starts, ends, threads } = this;
    const first = core * this.entries;
    let kept = first;
    for (let entry = first; entry < first + this.used[core]; entry++) {
      if (this.isOwn(core, entry)) continue;
      starts[kept] = starts[entry];
      ends[kept] = ends[entry];
      threads[kept++] = threads[entry];
    }
    this.used[core] = kept - first;
  }

  override ranges(core: number): LineRange[] {
    return Array.from({ length: this.used[core] }, (_, index) => core * this.entries + index)
      .filter((entry) => this.isOwn(core, entry))
      .map((entry) => ({ start: this.starts[entry], end: this.ends[entry] }));
  }

  override adopt(core: number, ranges: readonly LineRange[]): void {
    for (const { start, end } of ranges) if (!this.add(core, start, end)) this.overflows++;
  }

  protected classify(core: number, line: number): boolean {
    const first = core * this.entries;
    for (let entry = first + this.used[core] - 1; entry >= first; entry--) {
      if (line >= this.starts[entry] && line < this.ends[entry] && this.isOwn(core, entry)) return true;
    }
    return false;
  }

  private isOwn(core: number, entry: number): boolean {
    return this.running === undefined || this.threads[entry] === this.running[core];
  }

  private add(core: number, start: number, end: number): boolean {
    const next = core * this.entries + this.used[core];
    if (this.used[core] > 0 && this.ends[next - 1] === start && this.isOwn(core, next - 1)) {
      this.ends[next - 1] = end;
      return true;
    }
    if (this.used[core] === this.entries) return false;
    this.starts[next] = start;
    this.ends[next] = end;
    this.threads[next] = this.running?.[core] ?? 0;
    this.used[core]++;
    return true;
  }
}

export const raccd: CoherenceMode<'raccd'> = {
  name: 'raccd',
  needsRegions: true,
  uses: ['ncrt.entries', 'ncrt.latency', 'ncrt.flushLatency', 'tlb.latency'],
  unscaled: ['raccd.registers', 'raccd.invalidates', 'raccd.overflows'],
  classifier: (context) => new Ncrt(context),
};
