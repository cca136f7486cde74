// Dir_i NB: a few pointers and no broadcast. Chaiken, Fields, Kurihara and Agarwal, "Directory-Based Cache Coherence
// in Large-Scale Multiprocessors".

import { choice } from '../../config/fields.js';
import { NONE } from '../../parts/base/line-state.js';
import { Pointers } from '../../parts/directory/pointers.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';

const options = {
  victim: choice(['oldest', 'random'])
    .default('oldest')
    .describe('Which sharer a new reader of a full entry displaces.'),
};

export const limitedNb: BuiltInSharers<typeof options> = {
  name: 'limited-nb',
  summary: 'A few pointers; a further reader takes the copy of another.',
  section: 'limited',
  options,
  uses: ['directory.pointers'],
  displaces: true,
  refuse: ({ directory }) =>
    directory.pointers === 0
      ? 'with no pointer no cache could share a line; set directory.pointers to 1 or more.'
      : undefined,
  create({ config, agents, random }, { victim }) {
    const pointers = new Pointers(config.directory.pointers);
    return {
      bits: pointers.bitsAmong(agents),
      reserve: (entries) => pointers.reserve(entries),
      add(entry, agent) {
        if (pointers.add(entry, agent)) return NONE;
        const displaced = pointers.at(entry, victim === 'oldest' ? 0 : random.below(pointers.size));
        pointers.remove(entry, displaced);
        pointers.add(entry, agent);
        return displaced;
      },
      remove: (entry, agent) => pointers.remove(entry, agent),
      clear: (entry) => pointers.clear(entry),
      list: (entry, into) => pointers.list(entry, into),
      isEmpty: (entry) => pointers.count(entry) === 0,
    };
  },
};
