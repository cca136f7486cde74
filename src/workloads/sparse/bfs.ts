/** Breadth-first search, level by level. An entry in row i and column j of the matrix is an edge from i to j. */
import { arg, defineKernel } from '../../index.js';
import { UsageError } from '../../support/errors.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from '../common/workload.js';
import { chosenMatrix, compress, matrixConflict, matrixParameters } from './csr.js';

const UNREACHED = -1;

const module = import.meta.url;
const number = arg.value<number>();

const fillLevels = defineKernel({
  module,
  name: 'fillLevels',
  native: true,
  args: { source: number, levels: arg.out(Int32Array) },
  run({ source, levels }) {
    for (let vertex = 0; vertex < levels.length; vertex++) levels[vertex] = vertex === source ? 0 : UNREACHED;
  },
});

/** Marks every neighbour of the frontier. Several tasks may mark one vertex. */
const expand = defineKernel({
  module,
  name: 'expand',
  args: {
    level: number,
    levels: arg.in(Int32Array),
    pointers: arg.in(Int32Array),
    edges: arg.in(Int32Array),
    marks: arg.concurrent(Int32Array),
  },
  run({ level, levels, pointers, edges, marks }) {
    for (let vertex = 0; vertex < levels.length; vertex++) {
      if (levels[vertex] !== level) continue;
      for (let at = pointers[vertex], end = pointers[vertex + 1]; at < end; at++) Atomics.store(marks, edges[at], 1);
    }
  },
});

/** The marked vertices that have no level yet are the next frontier. */
const advance = defineKernel({
  module,
  name: 'advance',
  native: true,
  args: {
    level: number,
    levels: arg.inout(Int32Array),
    marks: arg.in(Int32Array),
    found: arg.reduction(Int32Array, 'sum'),
  },
  run({ level, levels, marks, found }) {
    let count = 0;
    for (let vertex = 0; vertex < levels.length; vertex++) {
      if (levels[vertex] !== UNREACHED || marks[vertex] === 0) continue;
      levels[vertex] = level + 1;
      count++;
    }
    found[0] += count;
  },
});

const matrix = matrixParameters(16384, 8192, 6);

export default defineWorkload({
  name: 'bfs',
  description: 'Breadth-first search of a sparse graph; the host fills the graph, and tasks the levels',
  parameters: {
    ...matrix,
    source: integer(0, 'The vertex to start from, counting from 0', { min: 0 }),
    block: integer(1024, 'Vertices of a task'),
  },
  conflict: (values) => matrixConflict(matrix, values),
  demand: ({ n, entries, block }) => ({ bytes: n * (4 * entries + 12), tasks: 3 * Math.ceil(n / block) }),
  async prepare(rt, chosen) {
    const { source, block, init } = chosen;
    const graph = await chosenMatrix(rt, 'bfs', chosen);
    const n = graph.rows;
    if (graph.columns !== n) throw new UsageError(`bfs: a graph's matrix is square, not ${n} × ${graph.columns}`);
    if (source >= n) throw new UsageError(`bfs: source must be below the ${n} vertices, not ${source}`);
    const csr = compress(rt, graph);
    const levels = rt.array(Int32Array, n, { name: 'levels' });
    const marks = rt.array(Int32Array, n, { name: 'marks' });
    const found = rt.array(Int32Array, 1, { name: 'found' });
    for (const [first, last] of initialBlocks(init, n, block)) {
      rt.spawn(fillLevels, { source: source - first, levels: levels.range(first, last) });
    }
    const parts = Array.from(blocks(n, block), ([first, last]) => {
      const pointers = csr.pointers.range(first, last + 1);
      const edges = csr.columns.indirectRange(pointers);
      const own = levels.range(first, last);
      return {
        expanding: { levels: own, pointers, edges, marks: marks.indirect(edges) },
        advancing: { levels: own, marks: marks.range(first, last), found },
      };
    });
    let depth = 0;
    return {
      async compute() {
        for (let before = 0; ; depth++) {
          for (const { expanding } of parts) rt.spawn(expand, { level: depth, ...expanding });
          for (const { advancing } of parts) rt.spawn(advance, { level: depth, ...advancing });
          await rt.taskwait();
          if (found.data[0] === before) return;
          before = found.data[0];
        }
      },
      result: () => ({
        vertices: n,
        edges: csr.columns.length,
        reached: 1 + found.data[0],
        depth,
        digest: digest(levels.data),
      }),
    };
  },
});
