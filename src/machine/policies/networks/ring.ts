// A bidirectional ring: a message takes the shorter way round.
import type { NetworkPolicy } from './network-policy.js';

export const ring: NetworkPolicy = {
  name: 'ring',
  summary: 'A bidirectional ring.',
  create({ stops }) {
    const hops = (from: number, to: number): number => Math.min(Math.abs(from - to), stops - Math.abs(from - to));
    return {
      hops,
      links(from, to) {
        const length = hops(from, to);
        const step = (from + length) % stops === to ? 1 : stops - 1;
        return Array.from({ length }, (_, hop) => (from + (hop + 1) * step) % stops);
      },
    };
  },
};
