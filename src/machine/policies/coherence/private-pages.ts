// PT, the page-table baseline that RaCCD is compared with. Caheny, Alvarez, Valero, Moretó and Casas,
// "Runtime-Assisted Cache Coherence Deactivation in Task Parallel Programs", section II-B.

import type { Scope } from '../../../compiler/subset/scope.js';
import type { AddedCounters } from '../../config/policy.js';
import { NONE } from '../../parts/base/line-state.js';
import { SparseTable } from '../../parts/base/sparse-table.js';
import { Classifier } from '../../protocol/classifier.js';
import type { ClassifierContext, CoherenceMode } from '../../protocol/coherence-mode.js';

const SHARED_PAGE = 0xffff;

/** A page is private, and its lines non-coherent, until a second core touches it. Then it is shared for good. */
class PrivatePages extends Classifier {
  static override readonly scope: Scope = (code) => eval(code);

  sharedPages = 0;
  flushedLines = 0;
  /** By frame: 0 while untouched, then its one core + 1, then SHARED_PAGE. */
  private readonly keepers = new SparseTable();
  private readonly linesPerPage: number;

  constructor(private readonly context: ClassifierContext) {
    super(context.config.ncrt.flushLatency);
    this.linesPerPage = context.config.pageSize / context.config.lineSize;
  }

  counters(): AddedCounters {
    return { deactivation: { sharedPages: this.sharedPages, flushedLines: this.flushedLines } };
  }

  // A core's first touch of a page is always a miss, so misses are enough to see every toucher.
  protected classify(core: number, line: number): boolean {
    const frame = Math.floor(line / this.linesPerPage);
    const keeper = this.keepers.get(frame);
    this.cycles = 0;
    if (keeper === 0) this.keepers.set(frame, core + 1);
    if (keeper === 0 || keeper === core + 1) return true;
    if (keeper !== SHARED_PAGE) this.cycles = this.makeShared(frame, keeper - 1);
    return false;
  }

  /** The newcomer waits while the first core gives up its lines and its TLB entry. */
  private makeShared(frame: number, keeper: number): number {
    this.keepers.set(frame, SHARED_PAGE);
    this.sharedPages++;
    this.context.tlb.shootDown(keeper, frame);
    let lines = 0;
    let slowest = 0;
    for (let line = frame * this.linesPerPage; line < (frame + 1) * this.linesPerPage; line++) {
      const cycles = this.context.flush(keeper, line);
      if (cycles !== NONE) lines++;
      slowest = Math.max(slowest, cycles);
    }
    this.flushedLines += lines;
    return lines * this.flushCycles + slowest;
  }
}

export const privatePages: CoherenceMode<'pt'> = {
  name: 'pt',
  uses: ['ncrt.flushLatency'],
  classifier: (context) => new PrivatePages(context),
};
