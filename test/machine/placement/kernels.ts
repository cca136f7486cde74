import { arg, defineKernel } from '../../../src/index.js';

const module = import.meta.url;
const read = arg.in(Int32Array);

export const visit = defineKernel({
  module,
  name: 'visit',
  args: { nodes: read, edges: read, cost: arg.inout(Int32Array) },
  run({ nodes, edges, cost }) {
    for (let node = 0; node + 1 < nodes.length; node++) {
      for (let edge = nodes[node]; edge < nodes[node + 1]; edge++) cost[edges[edge]] = 1;
    }
  },
});

/** Each of 256 threads reads its element and both neighbours. */
export const stencil = defineKernel({
  module,
  name: 'stencil',
  args: { from: arg.value<number>(), data: read },
  run({ from, data }) {
    let sum = 0;
    for (let thread = from; thread < from + 256; thread++) {
      for (let at = Math.max(0, thread - 1); at < Math.min(data.length, thread + 2); at++) sum += data[at];
    }
    return sum;
  },
});

export const fillFrom = defineKernel({
  module,
  name: 'fillFrom',
  args: { first: arg.value<number>(), data: arg.out(Int32Array) },
  run({ first, data }) {
    for (let i = 0; i < data.length; i++) data[i] = first + i;
  },
});

export const gather = defineKernel({
  module,
  name: 'gather',
  args: { index: read, x: read },
  run({ index, x }) {
    let sum = 0;
    for (let i = 0; i < index.length; i++) sum += x[index[i]];
    return sum;
  },
});
