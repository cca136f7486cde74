// A two-dimensional mesh with dimension-order routing, as square as the number of stops allows.
import type { NetworkPolicy } from './geometry.js';

export const mesh: NetworkPolicy = {
  name: 'mesh',
  summary: 'A two-dimensional mesh with dimension-order routing.',
  create({ stops }) {
    const width = Math.ceil(Math.sqrt(stops));
    return {
      hops: (from, to) =>
        Math.abs((from % width) - (to % width)) + Math.abs(Math.floor(from / width) - Math.floor(to / width)),
    };
  },
};
