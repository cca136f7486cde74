// The reference counters and directory poisoning of Laudon and Lenoski, "The SGI Origin: A ccNUMA Highly Scalable
// Server". The paper names the mechanisms; the rule and its threshold are ours.
import { count } from '../../config/fields.js';
import type { PlacementPolicy } from '../../paging/placement.js';
import { PageMap } from '../../parts/base/page-map.js';
import { needsNodes } from './common/needs.js';

const options = {
  threshold: count(1, 2 ** 30)
    .default(64)
    .describe('A page moves to a node that has sent this many more requests for it than its home has.'),
};

export const originCounters: PlacementPolicy<typeof options> = {
  name: 'origin-counters',
  summary:
    "The home counts each node's requests for a page, and moves it by poisoning the old frame, with no shootdown.",
  section: 'originCounters',
  options,
  refuse: needsNodes,
  create({ topology, site }, { threshold }) {
    const requests = new PageMap<number[]>();
    return {
      place: (_page, node) => node,
      memoryAccess({ page, home, node }) {
        const counts = requests.get(page) ?? requests.add(page, new Array(topology.nodes.length).fill(0));
        if (++counts[node] - counts[home] < threshold) return;
        counts.fill(0);
        site.pages.migrate(page, node, 'poison');
      },
    };
  },
};
