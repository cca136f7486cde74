// Exclusivity and placement accuracy. Cruz, "Online Thread and Data Mapping Using the Memory Management Unit",
// equations 2.1 to 2.5 and 6.3.

import type { Scope } from '../../compiler/subset/scope.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import type { AccessEvent } from '../parts/base/observer.js';
import { PageMap } from '../parts/base/page-map.js';
import type { MachineContext } from '../protocol/context.js';
import type { PageTable } from './page-table.js';
import type { Pages } from './placement.js';
import type { Threads } from './threads.js';

const RECENT = 16;

/** The accesses of one thread, from one node, to one page. */
class Cell {
  accesses = 0;

  constructor(
    readonly page: number,
    readonly thread: number,
    readonly node: number,
  ) {}
}

/** All are fractions of 1. */
export interface CensusFigures {
  accuracy: number;
  exclusivity: { plain: number; weighted: number; byNode: number };
}

/** Counts every access by page, thread and node. */
export class Census {
  static readonly scope: Scope = (code) => eval(code);

  private readonly cells = new PageMap<Cell[]>();
  /** For each core, the cells that it used last. */
  private readonly recent: (Cell | undefined)[];
  private readonly addressBits: number;

  constructor(
    private readonly context: MachineContext,
    private readonly pageTable: PageTable,
    private readonly threads: Threads,
    private readonly pages: Pages,
  ) {
    this.addressBits = log2(context.config.pageSize);
    this.recent = new Array(context.config.cores * RECENT).fill(undefined);
  }

  count({ core, address }: AccessEvent): void {
    const { context, threads } = this;
    const page = shifted(address, this.addressBits);
    if (page < this.pageTable.firstProgramPage) return;
    const thread = threads.threadOn[core];
    // Arrays often lie a power of two apart, so the higher bits join in.
    const way = core * RECENT + ((page ^ (page >> 4) ^ (page >> 8)) & (RECENT - 1));
    let cell = this.recent[way];
    if (cell === undefined || cell.page !== page || cell.thread !== thread) {
      cell = this.cellOf(page, thread, context.layout.nodeOfCore[core]);
      this.recent[way] = cell;
    }
    cell.accesses++;
  }

  /** Undefined before the first access. */
  figures(): CensusFigures | undefined {
    const sums = { all: 0, wellPlaced: 0, shares: 0, topThread: 0, topNode: 0 };
    for (const [page, cells] of this.cells) {
      const all = cells.reduce((sum, cell) => sum + cell.accesses, 0);
      const byNode = totalsBy(cells, 'node');
      const topNode = Math.max(...byNode.values());
      const topThread = Math.max(...totalsBy(cells, 'thread').values());
      const isHeld = ([node, count]: [number, number]): boolean => count === topNode && this.pages.holds(page, node);
      if ([...byNode].some(isHeld)) sums.wellPlaced += all;
      sums.all += all;
      sums.shares += topThread / all;
      sums.topThread += topThread;
      sums.topNode += topNode;
    }
    if (sums.all === 0) return undefined;
    return {
      accuracy: sums.wellPlaced / sums.all,
      exclusivity: {
        plain: sums.shares / this.cells.size,
        weighted: sums.topThread / sums.all,
        byNode: sums.topNode / sums.all,
      },
    };
  }

  private cellOf(page: number, thread: number, node: number): Cell {
    const cells = this.cells.get(page) ?? this.cells.add(page, []);
    for (const cell of cells) if (cell.thread === thread && cell.node === node) return cell;
    const cell = new Cell(page, thread, node);
    cells.push(cell);
    return cell;
  }
}

function totalsBy(cells: readonly Cell[], key: 'node' | 'thread'): Map<number, number> {
  const totals = new Map<number, number>();
  for (const cell of cells) totals.set(cell[key], (totals.get(cell[key]) ?? 0) + cell.accesses);
  return totals;
}
