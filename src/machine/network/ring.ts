// A bidirectional ring: a message takes the shorter way round.
import type { NetworkPolicy } from './geometry.js';

export const ring: NetworkPolicy = {
  name: 'ring',
  summary: 'A bidirectional ring.',
  create: ({ stops }) => ({ hops: (from, to) => Math.min(Math.abs(from - to), stops - Math.abs(from - to)) }),
};
