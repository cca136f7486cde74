// c += a × bᵀ in the order of Goto and van de Geijn, "Anatomy of High-Performance Matrix Multiplication": a panel of b and
// a block of a are packed into a workspace, and a small block of c is summed in registers.
import { arg, defineKernel } from 'homenode';

const STRIP = 4;

/** Copies `rows` rows of `depth` terms, so that each strip of four rows is read in one sequence. */
function pack(from, start, n, rows, depth, into) {
  for (let row = 0; row < rows; row += STRIP) {
    for (let r = 0; r < STRIP; r++) {
      const [source, target] = [start + (row + r) * n, row * depth + r];
      for (let k = 0; k < depth; k++) into[target + k * STRIP] = from[source + k];
    }
  }
}

function addBlock(left, i, right, j, depth, c, at, n) {
  const sums = new Array(STRIP * STRIP).fill(0);
  let [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14, s15] = sums;
  for (let k = 0; k < STRIP * depth; k += STRIP) {
    const a0 = left[i + k];
    const a1 = left[i + k + 1];
    const a2 = left[i + k + 2];
    const a3 = left[i + k + 3];
    const b0 = right[j + k];
    const b1 = right[j + k + 1];
    const b2 = right[j + k + 2];
    const b3 = right[j + k + 3];
    s0 += a0 * b0;
    s1 += a0 * b1;
    s2 += a0 * b2;
    s3 += a0 * b3;
    s4 += a1 * b0;
    s5 += a1 * b1;
    s6 += a1 * b2;
    s7 += a1 * b3;
    s8 += a2 * b0;
    s9 += a2 * b1;
    s10 += a2 * b2;
    s11 += a2 * b3;
    s12 += a3 * b0;
    s13 += a3 * b1;
    s14 += a3 * b2;
    s15 += a3 * b3;
  }
  for (const [index, sum] of [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14, s15].entries()) {
    c[at + (index >> 2) * n + (index & 3)] += sum;
  }
}

const number = arg.value();
const operand = arg.in(Float64Array);
const changed = arg.inout(Float64Array);

/** `depth` divides `n`, and four divides `n` and `rows`. */
export const blockedProduct = defineKernel({
  module: import.meta.url,
  name: 'blockedProduct',
  args: { n: number, depth: number, rows: number, a: operand, b: operand, c: changed, block: changed, panel: changed },
  run({ n, depth, rows, a, b, c, block, panel }) {
    for (let term = 0; term < n; term += depth) {
      pack(b, term, n, n, depth, panel);
      for (let top = 0; top < n; top += rows) {
        const height = Math.min(rows, n - top);
        pack(a, top * n + term, n, height, depth, block);
        for (let j = 0; j < n; j += STRIP) {
          for (let i = 0; i < height; i += STRIP) {
            addBlock(block, i * depth, panel, j * depth, depth, c, (top + i) * n + j, n);
          }
        }
      }
    }
  },
});
