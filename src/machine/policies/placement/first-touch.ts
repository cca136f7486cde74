// Linux's default: a page lives on the node of the core that touches it first.
import type { BuiltInPlacement } from '../../paging/placement.js';

export const firstTouch: BuiltInPlacement = {
  name: 'first-touch',
  summary: 'A page lives on the node that touches it first.',
  isStatic: true,
  followsRegime: true,
  create: () => ({ place: (_page, node) => node }),
};
