// Dir_i B: a few pointers, and a broadcast once they overflow. Chaiken, Fields, Kurihara and Agarwal, "Directory-Based
// Cache Coherence in Large-Scale Multiprocessors". With no pointer at all it is a probe filter that lists no sharer.

import { Overflowing } from '../../parts/directory/overflowing.js';
import { Pointers } from '../../parts/directory/pointers.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';
import { CoarseVector } from './coarse.js';

export const limitedB: BuiltInSharers = {
  name: 'limited-b',
  summary: 'A few pointers; once they overflow, the next write invalidates every cache.',
  uses: ['directory.pointers'],
  create({ config: { directory }, agents }) {
    const everybody = new CoarseVector(agents, agents);
    return directory.pointers === 0 ? everybody : new Overflowing(new Pointers(directory.pointers), everybody, agents);
  },
};
