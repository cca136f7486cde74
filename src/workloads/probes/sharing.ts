/** The ways in which NUMA nodes share pages, one at a time or side by side. It touches one element in each line. */
import { arg, defineKernel, type Runtime, type TaskArray } from '../../index.js';
import { digest } from '../common/digest.js';
import { choice, integer, size } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';

/** Elements in 64 bytes, and in 4 KiB. */
const LINE = 16;
const PAGE = 1024;
const PATTERNS = ['private', 'read-shared', 'write-shared', 'producer-consumer'] as const;

const module = import.meta.url;
const number = arg.value<number>();

const fill = defineKernel({
  module,
  name: 'fill',
  args: { value: number, data: arg.out(Int32Array) },
  run({ value, data }) {
    for (let i = 0; i < data.length; i += LINE) data[i] = value;
  },
});

const update = defineKernel({
  module,
  name: 'update',
  args: { passes: number, data: arg.inout(Int32Array) },
  run({ passes, data }) {
    for (let pass = 0; pass < passes; pass++) for (let i = 0; i < data.length; i += LINE) data[i] += 1;
  },
  cost: ({ passes }) => ({ passes: { data: passes } }),
});

const read = defineKernel({
  module,
  name: 'read',
  args: { passes: number, data: arg.in(Int32Array), total: arg.reduction(Float64Array, 'sum') },
  run({ passes, data, total }) {
    let sum = 0;
    for (let pass = 0; pass < passes; pass++) for (let i = 0; i < data.length; i += LINE) sum += data[i];
    total[0] += sum;
  },
  cost: ({ passes }) => ({ passes: { data: passes } }),
});

/** Writes its node's own word of each page. */
const scatter = defineKernel({
  module,
  name: 'scatter',
  args: { passes: number, first: number, data: arg.concurrent(Int32Array) },
  run({ passes, first, data }) {
    for (let pass = 0; pass < passes; pass++)
      for (let i = first; i < data.length; i += PAGE) Atomics.store(data, i, pass);
  },
  cost: ({ passes }) => ({ passes: { data: passes } }),
});

interface Shape {
  readonly data: TaskArray<Int32Array>;
  readonly total: TaskArray<Float64Array>;
  /** Elements of one task's block. */
  readonly block: number;
  readonly tasks: number;
  readonly passes: number;
  readonly rounds: number;
}

/** Spawns one round. Block b belongs to node b / tasks. */
function spawnRound(rt: Runtime, pattern: (typeof PATTERNS)[number], shape: Shape, round: number): void {
  const { data, total, block, tasks, passes, rounds } = shape;
  for (let index = 0; index < rt.nodes * tasks; index++) {
    const node = Math.floor(index / tasks);
    const start = index * block;
    // Each node cuts the whole array among its tasks in the same way.
    const part = data.range((index % tasks) * rt.nodes * block, ((index % tasks) + 1) * rt.nodes * block);
    if (pattern === 'private') rt.spawn(update, { passes, data: data.range(start, start + block) }, { node });
    else if (pattern === 'read-shared') rt.spawn(read, { passes, data: part, total }, { node });
    else if (pattern === 'write-shared')
      rt.spawn(scatter, { passes, first: (node * LINE) % PAGE, data: part }, { node });
    else {
      const edge = (piece: number): number => start + PAGE * Math.floor(((block / PAGE) * piece) / rounds);
      const buffer = data.range(edge(round), edge(round + 1));
      rt.spawn(fill, { value: round, data: buffer }, { node });
      rt.spawn(read, { passes, data: buffer, total }, { node: (node + 1) % rt.nodes });
    }
  }
}

export default defineWorkload({
  name: 'sharing',
  description: 'Private, read-shared, write-shared or producer-consumer pages, with each task on a given node',
  parameters: {
    pattern: choice([...PATTERNS, 'mixed'], 'How the nodes share the array; mixed has an array for each of the others'),
    size: size(2 ** 16, 'Bytes of an array for each task, rounded up to 4 KiB', { max: 2 ** 32 }),
    tasks: integer(2, 'Tasks on each node', { max: 4096 }),
    passes: integer(4, 'Times that a task goes over its data'),
    rounds: integer(4, 'Times that the tasks run; a producer fills a further share of its block each time'),
  },
  demand: ({ pattern, size, tasks, rounds }) => ({
    bytes: size * tasks * (pattern === 'mixed' ? PATTERNS.length : 1),
    tasks: tasks * rounds,
  }),
  prepare(rt, { pattern, size, tasks, passes, rounds, init }) {
    const block = PAGE * Math.ceil(size / (4 * PAGE));
    const total = rt.array(Float64Array, 1, { name: 'total' });
    const shapes = (pattern === 'mixed' ? PATTERNS : [pattern]).map((name) => {
      const data = rt.array(Int32Array, rt.nodes * tasks * block, { name });
      if (init === 'serial') rt.spawn(fill, { value: 1, data }, { node: 0 });
      for (let index = 0; init === 'tasks' && index < rt.nodes * tasks; index++) {
        const own = data.range(index * block, (index + 1) * block);
        rt.spawn(fill, { value: 1, data: own }, { node: Math.floor(index / tasks) });
      }
      return { name, shape: { data, total, block, tasks, passes, rounds } };
    });
    return {
      async compute() {
        for (let round = 0; round < rounds; round++) {
          for (const { name, shape } of shapes) {
            spawnRound(rt, name, shape, round);
            await rt.taskwait();
          }
        }
      },
      result: () => ({ total: total.data[0], digest: digest(...shapes.map(({ shape }) => shape.data.data)) }),
    };
  },
});
