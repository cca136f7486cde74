// Pointers that turn into masks of 4, 4, 2 and 32 bits over the digits of a node's number. Hosomi, Kano, Nakamura,
// Hirose and Nakata, "A DSM Architecture for a Parallel Computer Cenju-4", section 3.1.
import { trackedCaches } from '../../config/capacity.js';
import { DigitMasks } from '../../parts/directory/digit-masks.js';
import { Overflowing } from '../../parts/directory/overflowing.js';
import { Pointers } from '../../parts/directory/pointers.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';

const RADICES = [32, 2, 4, 4];
const MOST_CACHES = 1024;

export const bitPattern: BuiltInSharers = {
  name: 'bit-pattern',
  summary: "Cenju-4's: a few pointers, and then a mask for each of four digits of a cache's number.",
  uses: ['directory.pointers'],
  refuse: (config) =>
    trackedCaches(config) > MOST_CACHES ? `its masks tell ${MOST_CACHES} caches apart; use fewer cores.` : undefined,
  create: ({ config, agents }) =>
    new Overflowing(new Pointers(config.directory.pointers), new DigitMasks(agents, RADICES), agents),
};
