import type { MissWindow } from '../parts/core/miss-window.js';
import type { Network } from '../parts/network/network.js';
import type { MachineContext } from '../protocol/context.js';
import type { Hierarchy } from '../protocol/hierarchy.js';
import type { Memory } from '../protocol/memory.js';
import type { PageTable } from './page-table.js';

/** What moving a page acts on. */
export interface PagingParts {
  readonly context: MachineContext;
  readonly network: Network;
  readonly memory: Memory;
  readonly pageTable: PageTable;
  readonly window: MissWindow;
  readonly hierarchy: Hierarchy;
}
