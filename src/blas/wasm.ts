// The embedded engine, organised as in Goto and van de Geijn, "Anatomy of High-Performance Matrix Multiplication".
// WebAssembly cannot address the arrays, so packing the operands is also what brings them into its memory.
import assemble from 'watr/compile';
import type { Floats } from './engine.js';
import type { Matrix } from './matrix.js';
import { halving, LOOPS, type Products } from './products.js';
import { BLOCK_BYTES, BLOCK_ROWS, wasmSource } from './wasm-source.js';

/** Terms of a product per pass over the result: a strip of that depth stays in a first-level cache. */
const DEPTH = 256;
/** Columns of the right operand that stay in a second-level cache while the left one streams by. */
const PANEL = 128;
/** Rows of the left operand that are packed at a time. */
const ROWS = 512;
/** Triangles of up to this many rows are left to plain loops. */
const LEAF = 8;

// Where the three buffers start, in elements of either type.
const LEFT = 0;
const RIGHT = LEFT + ROWS * DEPTH;
const BLOCKS = RIGHT + PANEL * DEPTH;
const END = BLOCKS + BLOCK_ROWS * PANEL;

type Strip = (a: number, b: number, c: number, depth: number, blocks: number) => void;
type Exports = { memory: { buffer: ArrayBuffer }; strip64: Strip; strip32: Strip };

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** Copies a matrix to `to` in strips of `height` rows, a multiple of 4, column by column. Missing rows are zero. */
function pack(memory: Floats, to: number, matrix: Matrix, height: number): void {
  const { data, rows, cols, rowStep, colStep } = matrix;
  for (let row = 0; row < Math.ceil(rows / height) * height; row += 4) {
    let at = to + (row - (row % height)) * cols + (row % height);
    let from = matrix.at(row, 0);
    if (row + 4 <= rows) {
      for (let col = 0; col < cols; col++, at += height, from += colStep) {
        memory[at] = data[from];
        memory[at + 1] = data[from + rowStep];
        memory[at + 2] = data[from + 2 * rowStep];
        memory[at + 3] = data[from + 3 * rowStep];
      }
    } else {
      for (let col = 0; col < cols; col++, at += height, from += colStep) {
        for (let i = 0; i < 4; i++) memory[at + i] = row + i < rows ? data[from + i * rowStep] : 0;
      }
    }
  }
}

/** Adds alpha × one row of the blocks to `count` neighbouring elements. */
function addRow(
  memory: Floats,
  from: number,
  width: number,
  alpha: number,
  data: Floats,
  at: number,
  count: number,
): void {
  for (let col = 0, block = from; col < count; block += BLOCK_ROWS * width) {
    for (let i = 0; i < width && col < count; i++, col++) data[at + col] += alpha * memory[block + i];
  }
}

/** Throws the reason if this Node cannot run the module. */
export function wasmProducts(): Products {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assemble(wasmSource(8 * END))));
  const double = { memory: new Float64Array(exports.memory.buffer), strip: exports.strip64 };
  const single = { memory: new Float32Array(exports.memory.buffer), strip: exports.strip32 };

  /** For a result that is not transposed. */
  function add(alpha: number, a: Matrix, b: Matrix, c: Matrix, lowerOnly: boolean): void {
    const bytes = c.data.BYTES_PER_ELEMENT;
    const { memory, strip } = bytes === 8 ? double : single;
    const width = BLOCK_BYTES / bytes;
    for (let term = 0; term < a.cols; term += DEPTH) {
      const depth = Math.min(DEPTH, a.cols - term);
      for (let top = 0; top < c.rows; top += ROWS) {
        const bottom = Math.min(top + ROWS, c.rows);
        pack(memory, LEFT, a.part(top, term, bottom - top, depth), BLOCK_ROWS);
        for (let left = 0; left < (lowerOnly ? bottom : c.cols); left += PANEL) {
          const cols = Math.min(PANEL, c.cols - left);
          const wanted = (row: number): number => (lowerOnly ? Math.min(cols, row + 1 - left) : cols);
          pack(memory, RIGHT, b.part(term, left, depth, cols).transpose, width);
          for (let row = lowerOnly ? Math.max(top, left) : top; row < bottom; row += BLOCK_ROWS) {
            const rows = Math.min(BLOCK_ROWS, bottom - row);
            const blocks = Math.ceil(wanted(row + rows - 1) / width);
            strip((LEFT + (row - top) * depth) * bytes, RIGHT * bytes, BLOCKS * bytes, depth, blocks);
            for (let i = 0; i < rows; i++) {
              addRow(memory, BLOCKS + i * width, width, alpha, c.data, c.at(row + i, left), wanted(row + i));
            }
          }
        }
      }
    }
  }

  return halving(
    {
      ...LOOPS,
      add: (alpha, a, b, c) =>
        c.isTransposed ? add(alpha, b.transpose, a.transpose, c.transpose, false) : add(alpha, a, b, c, false),
      addSquare: (alpha, a, c) => add(alpha, a, a.transpose, c, true),
    },
    LEAF,
  );
}
