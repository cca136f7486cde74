// Linux's default: a page lives on the node of the core that touches it first.
import type { PlacementPolicy } from '../../paging/placement.js';

export const firstTouch: PlacementPolicy = {
  name: 'first-touch',
  summary: 'A page lives on the node that touches it first.',
  create: () => ({ place: (_page, node) => node }),
};
