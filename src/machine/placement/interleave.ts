// Pages are dealt round the nodes that have memory, whoever touches them, as under `numactl --interleave`.
import type { PlacementPolicy } from './placement.js';

/** Interleaves over the given nodes, or over all of them. */
export function interleaveOver(chosen?: readonly number[]): PlacementPolicy {
  return {
    name: 'interleave',
    summary: 'Pages are dealt round the nodes that have memory.',
    create({ topology: { nodes } }) {
      const all = nodes.flatMap((node, index) => (node.memory > 0 ? [index] : []));
      const usable = all.filter((index) => chosen?.includes(index));
      const homes = usable.length > 0 ? usable : all;
      return { place: (page) => homes[page % homes.length] };
    },
  };
}

export const interleave = interleaveOver();
