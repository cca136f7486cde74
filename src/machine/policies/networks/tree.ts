// A tree of switches with the stops at its leaves. A message climbs to the nearest common ancestor and comes down.

import { count } from '../../config/fields.js';
import type { Policy } from '../../config/policy.js';
import type { Geometry } from '../../parts/network/routes.js';
import type { GeometryContext } from './network-policy.js';

const options = { arity: count(2, 1024).default(4).describe('Children of a switch.') };

export const tree: Policy<GeometryContext, Geometry, typeof options> = {
  name: 'tree',
  summary: 'A tree of switches with the stops at its leaves.',
  options,
  create({ stops }, { arity }) {
    const above = (stop: number, level: number): number => Math.floor(stop / arity ** level);
    function height(from: number, to: number): number {
      let level = 0;
      while (above(from, level) !== above(to, level)) level++;
      return level;
    }
    return {
      hops: (from, to) => 2 * height(from, to),
      // A link is known by its lower end.
      links: (from, to) =>
        Array.from({ length: height(from, to) }, (_, level) =>
          [from, to].map((stop) => level * stops + above(stop, level)),
        ).flat(),
    };
  },
};
