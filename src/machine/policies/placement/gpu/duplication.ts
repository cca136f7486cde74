// Page duplication. Wang, Li, Jaleel, Yang and Tang, "GRIT: Enhancing Multi-GPU Performance with Fine-Grained
// Dynamic Page Placement", section II-B: readers get replicas, and a writer becomes the only holder.

import type { PageAccess, Pages, PlacementPolicy } from '../../../paging/placement.js';
import { needsNodes } from '../common/needs.js';

export function duplicate(pages: Pages, { page, node, write }: PageAccess): void {
  if (write) pages.migrate(page, node);
  else pages.replicate(page, node);
}

export const duplication: PlacementPolicy = {
  name: 'duplication',
  summary: 'A node that reads a page gets a replica; one that writes it becomes its only holder.',
  refuse: needsNodes,
  create: ({ pages }) => ({
    place: (_page, node) => node,
    fault: (event) => duplicate(pages, event),
  }),
};
