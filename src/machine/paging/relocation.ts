import { INVALID, NONE } from '../parts/base/line-state.js';
import type { PagingParts } from './paging-parts.js';
import { copyLine } from './transfers.js';

/**
 * What `mbind` does for a runtime. A core copies a page as it would any data, with as many lines under way as it can
 * have misses, and then takes it out of the caches. The page keeps its frame number, and only its home changes.
 */
export class Relocation {
  private readonly linesPerPage: number;

  constructor(private readonly parts: PagingParts) {
    const { pageSize, lineSize } = parts.context.config;
    this.linesPerPage = pageSize / lineSize;
  }

  /** Sees to a page that nobody has touched. True if instead the page lies elsewhere, and has to be moved. */
  prefer(page: number, node: number): boolean {
    const { pageTable } = this.parts;
    const home = pageTable.placedOn(page);
    if (home === NONE) pageTable.prefer(pageTable.frameOf(page), node);
    return home !== NONE && home !== node;
  }

  /** Yields whenever the core's clock has moved. Returns false, having done nothing, if the node has the page or is full. */
  *move(core: number, page: number, node: number): Generator<undefined, boolean, undefined> {
    const { pageTable, hierarchy } = this.parts;
    const from = pageTable.placedOn(page);
    if (from === node || !pageTable.hasRoom(node)) return false;
    const frame = pageTable.frameOf(page);
    const [first, end] = [frame * this.linesPerPage, (frame + 1) * this.linesPerPage];
    for (let line = first; line < end; line++) {
      this.begin(core);
      yield this.end(core, copyLine(this.parts, line, from, line, node));
    }
    // No other core may come between the first recall and the change of home.
    for (let line = first; line < end; line++) {
      this.begin(core);
      this.end(core, hierarchy.recall(line, INVALID));
    }
    pageTable.reassign(frame, node);
    return true;
  }

  private begin(core: number): void {
    const { moment, clocks } = this.parts.context;
    moment.begin(core, clocks[core]);
  }

  private end(core: number, cycles: number): undefined {
    const { moment, clocks, config } = this.parts.context;
    clocks[core] += (cycles + moment.wait) / config.core.outstanding;
  }
}
