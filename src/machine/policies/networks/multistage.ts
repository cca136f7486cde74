// Stages of small crossbars, each of which routes on one digit of the destination, so every message crosses them all.
// Hosomi, Kano, Nakamura, Hirose and Nakata, "A DSM Architecture for a Parallel Computer Cenju-4", section 2.

import { count, flag } from '../../config/fields.js';
import type { Policy } from '../../config/policy.js';
import type { Geometry } from '../../parts/network/routes.js';
import type { GeometryContext } from './network-policy.js';

const options = {
  radix: count(2, 1024).default(4).describe('Inputs and outputs of a switch.'),
  paired: flag().default(false).describe('Whether stages are added two at a time, as on Cenju-4.'),
};

export const multistage: Policy<GeometryContext, Geometry, typeof options> = {
  name: 'multistage',
  summary: 'Stages of small crossbars; a hop is one stage, and every message crosses them all.',
  options,
  create({ stops }, { radix, paired }) {
    let stages = 1;
    while (radix ** stages < stops) stages++;
    if (paired) stages += stages % 2;
    return {
      hops: (from, to) => (from === to ? 0 : stages),
      // Two destinations share a stage's output while the digits routed so far agree.
      links: (from, to) =>
        Array.from({ length: from === to ? 0 : stages }, (_, left) => left * stops + Math.floor(to / radix ** left)),
    };
  },
};
