/** y = A x for a sparse matrix in CSR form, with x[j] = 1 + (j mod 8) / 8. */
import { arg, defineKernel } from '../../index.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { blocks, defineWorkload, initialBlocks } from '../common/workload.js';
import { chosenMatrix, compress, matrixConflict, matrixParameters, valuesOf } from './csr.js';

const module = import.meta.url;

const fillVector = defineKernel({
  module,
  name: 'fillVector',
  native: true,
  args: { first: arg.value<number>(), x: arg.out(Float64Array) },
  run({ first, x }) {
    for (let j = 0; j < x.length; j++) x[j] = 1 + ((first + j) % 8) / 8;
  },
});

const multiply = defineKernel({
  module,
  name: 'multiply',
  native: true,
  args: {
    entries: arg.value<number>(),
    pointers: arg.in(Int32Array),
    columns: arg.in(Int32Array),
    values: arg.in(Float64Array),
    x: arg.in(Float64Array),
    y: arg.out(Float64Array),
  },
  run({ pointers, columns, values, x, y }) {
    for (let row = 0, at = pointers[0]; row < y.length; row++) {
      let sum = 0;
      for (const end = pointers[row + 1]; at < end; at++) sum += values[at] * x[columns[at]];
      y[row] = sum;
    }
  },
  cost: ({ entries }) => ({ flops: 2 * entries }),
});

const matrix = matrixParameters(32768, 512, 8);

export default defineWorkload({
  name: 'spmv',
  description: 'A sparse matrix times a vector; the host fills the matrix, and tasks the vector',
  parameters: {
    ...matrix,
    iterations: integer(2, 'Times that the product is formed'),
    block: integer(1024, 'Rows of a task'),
  },
  conflict: (values) => matrixConflict(matrix, values),
  demand: ({ n, entries, iterations, block }) => ({
    bytes: n * (12 * entries + 20),
    tasks: (iterations + 1) * Math.ceil(n / block),
  }),
  async prepare(rt, chosen) {
    const { iterations, block, init } = chosen;
    const source = await chosenMatrix(rt, 'spmv', chosen);
    const csr = compress(rt, source);
    const values = valuesOf(rt, source, csr);
    const x = rt.array(Float64Array, source.columns, { name: 'x' });
    const y = rt.array(Float64Array, source.rows, { name: 'y' });
    for (const [first, last] of initialBlocks(init, x.length, block)) {
      rt.spawn(fillVector, { first, x: x.range(first, last) });
    }
    const starts = csr.pointers.data;
    const parts = Array.from(blocks(y.length, block), ([first, last]) => {
      const pointers = csr.pointers.range(first, last + 1);
      const columns = csr.columns.indirectRange(pointers);
      return {
        entries: starts[last] - starts[first],
        pointers,
        columns,
        values: values.indirectRange(pointers),
        x: x.indirect(columns),
        y: y.range(first, last),
      };
    });
    return {
      compute() {
        for (let step = 0; step < iterations; step++) for (const part of parts) rt.spawn(multiply, part);
      },
      work: { flops: 2 * values.length * iterations },
      result: () => ({
        rows: y.length,
        columns: x.length,
        entries: values.length,
        sum: y.data.reduce((total, value) => total + value, 0),
        digest: digest(y.data),
      }),
    };
  },
});
