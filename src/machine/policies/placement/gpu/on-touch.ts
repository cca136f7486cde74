// On-touch migration. Wang, Li, Jaleel, Yang and Tang, "GRIT: Enhancing Multi-GPU Performance with Fine-Grained
// Dynamic Page Placement", section II-B: a page follows whoever touches it.

import type { PlacementPolicy } from '../../../paging/placement.js';
import { needsNodes } from '../common/needs.js';

export const onTouch: PlacementPolicy = {
  name: 'on-touch',
  summary: 'A page moves to every node that touches it.',
  refuse: needsNodes,
  create: ({ pages }) => ({
    place: (_page, node) => node,
    fault: ({ page, node }) => pages.migrate(page, node),
  }),
};
