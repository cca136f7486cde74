/**
 * One task follows a chain with a link in every 64 bytes, so each load waits for the one before. The order is random
 * within a window and the windows follow each other, which defeats a prefetcher and yet spares the TLB.
 */
import { arg, defineKernel } from '../../index.js';
import { shuffled } from '../common/data.js';
import { integer, size } from '../common/parameters.js';
import { defineWorkload, initialBlocks } from '../common/workload.js';
import { hint, placement } from './placement.js';

export const LINK_BYTES = 64;
const LINK_WORDS = LINK_BYTES / Uint32Array.BYTES_PER_ELEMENT;
const WINDOW_LINKS = 2048;

const number = arg.value<number>();

/** The chain enters a window at its first link. */
const fillChain = defineKernel({
  module: import.meta.url,
  name: 'fillChain',
  args: { first: number, links: number, chain: arg.out(Uint32Array), total: arg.out(Float64Array) },
  run({ first, links, chain, total }) {
    total.fill(0);
    chain.fill(0);
    for (let start = first; (start - first) * LINK_WORDS < chain.length; start += WINDOW_LINKS) {
      const end = Math.min(start + WINDOW_LINKS, links);
      let link = start;
      for (const step of shuffled(end - start - 1, start)) {
        chain[(link - first) * LINK_WORDS] = start + 1 + step;
        link = start + 1 + step;
      }
      chain[(link - first) * LINK_WORDS] = end % links;
    }
  },
});

const chase = defineKernel({
  module: import.meta.url,
  name: 'chase',
  args: { laps: number, chain: arg.in(Uint32Array), total: arg.out(Float64Array) },
  run({ laps, chain, total }) {
    let link = 0;
    let sum = 0;
    for (let step = (laps * chain.length) / LINK_WORDS; step > 0; step--) {
      link = chain[link * LINK_WORDS];
      sum += link;
    }
    total[0] = sum;
  },
  cost: ({ laps }) => ({ dependent: true, passes: { chain: laps } }),
});

export default defineWorkload({
  name: 'pointer-chase',
  description: 'A chain of dependent loads, which measures memory latency',
  parameters: {
    size: size(8 * 2 ** 20, 'Bytes of the chain', { min: LINK_BYTES, max: LINK_BYTES * 2 ** 32 }),
    laps: integer(1, 'Trips round the chain', { max: 1_000_000 }),
    ...placement,
  },
  demand: ({ size }) => ({ bytes: size, tasks: size / LINK_BYTES / WINDOW_LINKS }),
  prepare(rt, { size, laps, home, node, init }) {
    const [atHome, atNode] = [hint(rt, 'home', home), hint(rt, 'node', node)];
    const links = Math.floor(size / LINK_BYTES);
    const chain = rt.array(Uint32Array, links * LINK_WORDS, { name: 'chain' });
    const total = rt.array(Float64Array, 1, { name: 'total' });
    for (const [first, last] of initialBlocks(init, links, WINDOW_LINKS)) {
      // Were the chase the first to write its total, NAFT would deal it to some node instead of following the chain.
      const part = {
        chain: chain.range(first * LINK_WORDS, last * LINK_WORDS),
        total: total.range(0, first === 0 ? 1 : 0),
      };
      rt.spawn(fillChain, { first, links, ...part }, atHome);
    }
    return {
      compute: () => void rt.spawn(chase, { laps, chain, total }, atNode),
      result: () => ({ loads: laps * links, sumOfLinks: total.data[0] }),
    };
  },
});
