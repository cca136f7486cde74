// A two-dimensional mesh with dimension-order routing, as square as the number of stops allows.
import type { NetworkPolicy } from './network-policy.js';

/** The nearest thing to a square that has no gaps, as 8×4 for 32, unless that is more than twice as wide as high. */
function widthFor(stops: number): number {
  const square = Math.ceil(Math.sqrt(stops));
  for (let width = square; width * width <= 2 * stops; width++) if (stops % width === 0) return width;
  return square;
}

export const mesh: NetworkPolicy = {
  name: 'mesh',
  summary: 'A two-dimensional mesh with dimension-order routing.',
  create({ stops }) {
    const width = widthFor(stops);
    return {
      hops: (from, to) =>
        Math.abs((from % width) - (to % width)) + Math.abs(Math.floor(from / width) - Math.floor(to / width)),
      // The routes from one stop form a tree, so a link is known by the stop that it leads to.
      links(from, to) {
        const links = [];
        for (let at = from; at !== to; links.push(at)) {
          at += at % width === to % width ? width * Math.sign(to - at) : Math.sign((to % width) - (at % width));
        }
        return links;
      },
    };
  },
};
