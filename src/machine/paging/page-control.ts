import { UsageError } from '../../support/errors.js';
import { NONE } from '../parts/base/line-state.js';
import type { MachineContext } from '../protocol/context.js';
import type { Manner, Mover } from './mover.js';
import type { Page } from './page.js';
import type { PageTable } from './page-table.js';
import type { Pager } from './pager.js';
import type { Pages } from './placement.js';

/** A policy's handle on the pages of a machine. It checks what the policy asks for, and when. */
export class PageControl implements Pages {
  /** The pager is built after the policy, and only if that has hooks. */
  pager: Pager | undefined = undefined;

  constructor(
    private readonly context: MachineContext,
    private readonly pageTable: PageTable,
  ) {}

  homeOf(page: number): number | undefined {
    const { pager, pageTable } = this;
    const home = pager ? (pager.pages.get(page)?.homeNode ?? NONE) : pageTable.placedOn(page);
    return home === NONE ? undefined : home;
  }

  holds(page: number, node: number): boolean {
    const { pager } = this;
    return pager ? pager.pages.get(page)?.validOn(node) !== undefined : this.homeOf(page) === node;
  }

  migrate(page: number, node: number, manner?: Manner): void {
    this.act('migrate', page, node, (mover, record) => mover.migrate(record, node, manner));
  }

  replicate(page: number, node: number): void {
    this.act('replicate', page, node, (mover, record) => mover.replicate(record, node));
  }

  private act(method: string, page: number, node: number, move: (mover: Mover, record: Page) => void): void {
    const { pager, context } = this;
    if (pager?.running === undefined) {
      throw new UsageError(`pages.${method}: pages can move only during a hook of the policy, other than place.`);
    }
    if (!Number.isInteger(node) || context.config.nodes[node] === undefined) {
      throw new UsageError(
        `pages.${method}: there is no node ${node}; give an index from 0 to ${context.layout.nodes - 1}.`,
      );
    }
    const record = pager.pages.get(page);
    if (record === undefined || record.pinned) return;
    if (pager.running === 'epoch') pager.backlog.push(() => move(pager.mover, record));
    else move(pager.mover, record);
  }
}
