// One presence bit for each cache. Chaiken, Fields, Kurihara and Agarwal, "Directory-Based Cache Coherence in
// Large-Scale Multiprocessors".
import { PresenceBits } from '../../parts/directory/presence-bits.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';

export const fullMap: BuiltInSharers = {
  name: 'full-map',
  summary: 'One presence bit for each cache.',
  isExact: true,
  create: ({ agents }) => new PresenceBits(agents),
};
