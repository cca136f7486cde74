// Pages are dealt round the nodes that have memory, whoever touches them, as under `numactl --interleave`.

import { countOr } from '../../config/fields.js';
import type { BuiltInPlacement } from '../../paging/placement.js';

const options = {
  nodes: countOr(1, 2 ** 20, ['all'])
    .default('all')
    .describe('Deal pages to the first this many nodes only.'),
};

/** Interleaves over the given nodes, or over all of them. */
export function interleaveOver(chosen?: readonly number[]): BuiltInPlacement<typeof options> {
  return {
    name: 'interleave',
    summary: 'Pages are dealt round the nodes that have memory.',
    options,
    isStatic: true,
    refuseRun: ({ regime }) =>
      regime === 'naft' &&
      'regime naft queues tasks where their data was first touched, which placement=interleave undoes; use regime di.',
    create({ topology: { nodes } }, { nodes: most }) {
      const all = nodes.flatMap((node, index) => (node.memory > 0 ? [index] : []));
      const usable = all.filter((index) => chosen?.includes(index));
      const homes = (usable.length > 0 ? usable : all).slice(0, most === 'all' ? undefined : most);
      return { place: (page) => homes[page % homes.length] };
    },
  };
}

export const interleave = interleaveOver();
