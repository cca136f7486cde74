// The two compute-bound programs as lists of kernel calls. Plain JavaScript, so that a bare process or a piscina worker
// runs exactly the code that homenode's workers do.
import { arg, defineKernel } from 'homenode';
import { gemm, potrf, syrk, trsm } from '../../dist/workloads/dense/kernels.js';

const ROWS = 2048;
const TILE = 128;
const SIDE = ROWS / TILE;

/** Iterates z² + c for points inside the Mandelbrot set. */
const orbit = defineKernel({
  module: import.meta.url,
  name: 'orbit',
  args: { c: arg.inout(Float64Array) },
  run({ c }) {
    for (let i = 0; i < c.length; i++) {
      const real = c[i];
      let x = 0;
      let y = 0;
      for (let step = 0; step < 100; step++) {
        const next = x * x - y * y + real;
        y = 2 * x * y + 0.1;
        x = next;
      }
      c[i] = x;
    }
  },
});

export const KERNELS = { potrf, trsm, syrk, gemm, orbit };

/** Elements in each piece of data that a call names. */
export const PIECE = TILE * TILE;

/** Each call has the kernel's name, its values, and the number of the piece for each region; `c` is the one written. */
export const PROGRAMS = {
  cholesky: {
    pieces: SIDE * SIDE,
    /** Symmetric and diagonally dominant. */
    fill(data) {
      for (let row = 0; row < ROWS; row++) {
        for (let col = 0; col < ROWS; col++) {
          const piece = Math.floor(row / TILE) * SIDE + Math.floor(col / TILE);
          data[piece * PIECE + (row % TILE) * TILE + (col % TILE)] = row === col ? ROWS : 1 / (1 + Math.abs(row - col));
        }
      }
    },
    *calls() {
      const at = (i, j) => i * SIDE + j;
      const n = TILE;
      for (let k = 0; k < SIDE; k++) {
        yield ['potrf', { n }, { c: at(k, k) }];
        for (let i = k + 1; i < SIDE; i++) yield ['trsm', { n }, { l: at(k, k), c: at(i, k) }];
        for (let j = k + 1; j < SIDE; j++) {
          yield ['syrk', { n, sign: -1, transposed: false }, { a: at(j, k), c: at(j, j) }];
          for (let i = j + 1; i < SIDE; i++) {
            yield ['gemm', { n, sign: -1, transposes: 'NT' }, { a: at(i, k), b: at(j, k), c: at(i, j) }];
          }
        }
      }
    },
  },
  loop: {
    pieces: 128,
    fill(data) {
      for (let i = 0; i < data.length; i++) data[i] = (-0.5 * i) / data.length;
    },
    *calls() {
      for (let c = 0; c < 128; c++) yield ['orbit', {}, { c }];
    },
  },
};

export function argumentsOf([, values, regions], pieceAt) {
  const args = { ...values };
  for (const name in regions) args[name] = pieceAt(regions[name] * PIECE, (regions[name] + 1) * PIECE);
  return args;
}

/** One call on the data, with no runtime. It is also piscina's task. */
export default function call({ data, entry }) {
  KERNELS[entry[0]].run(argumentsOf(entry, (start, end) => data.subarray(start, end)));
}

/** Returns the seconds that the calls took. */
export function runInPlainLoop(program, data) {
  program.fill(data);
  const start = performance.now();
  for (const entry of program.calls()) call({ data, entry });
  return (performance.now() - start) / 1000;
}
