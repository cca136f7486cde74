// JUMP-1's reduced hierarchical bitmap: one mask of children for each level of a tree, common to all the switches of
// that level. As described by Hosomi and others, "A DSM Architecture for a Parallel Computer Cenju-4", section 3.1.
import { count } from '../../config/fields.js';
import { DigitMasks } from '../../parts/directory/digit-masks.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';

const options = { arity: count(2, 32).default(4).describe('Children at each level, and so bits in a mask.') };

export const hierarchical: BuiltInSharers<typeof options> = {
  name: 'hierarchical',
  summary: "JUMP-1's: one mask of children for each level of a tree.",
  options,
  create({ agents }, { arity }) {
    const radices = [arity];
    while (arity ** radices.length < agents) radices.push(arity);
    return new DigitMasks(agents, radices);
  },
};
