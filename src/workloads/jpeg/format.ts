/** What the encoder and the decoder share of baseline JPEG (ITU-T T.81), in its 4:2:0 form. */

export const MARKER = {
  frame: 0xc0,
  huffmanTable: 0xc4,
  restart: 0xd0,
  startOfImage: 0xd8,
  endOfImage: 0xd9,
  scan: 0xda,
  quantisationTable: 0xdb,
  restartInterval: 0xdd,
} as const;

/** Pixels along a side of a minimum coded unit, which holds four blocks of Y, one of Cb and one of Cr. */
export const UNIT = 16;
export const COMPONENT_OF_BLOCK = [0, 0, 0, 0, 1, 2];

export const END_OF_BLOCK = 0x00;
export const SIXTEEN_ZEROS = 0xf0;

/** The row-major position of each coefficient, in the order in which they are coded. */
export const ZIGZAG = Array.from({ length: 64 }, (_, i) => i).sort((a, b) => {
  const diagonal = (a >> 3) + (a & 7);
  return diagonal - ((b >> 3) + (b & 7)) || (diagonal % 2 === 1 ? a - b : b - a);
});

/** A Huffman table as a file holds it: how many codes have each length from 1 to 16, and the symbols in code order. */
export interface HuffmanTable {
  counts: readonly number[];
  symbols: readonly number[];
}

const cosine = (frequency: number, x: number): number =>
  (frequency === 0 ? Math.SQRT1_2 / 2 : 0.5) * Math.cos(((2 * x + 1) * frequency * Math.PI) / 16);

export const FORWARD_DCT = Float64Array.from({ length: 64 }, (_, i) => cosine(i >> 3, i & 7));
export const INVERSE_DCT = Float64Array.from({ length: 64 }, (_, i) => cosine(i & 7, i >> 3));

const halfway = new Float64Array(64);

/** block = m × block × mᵀ */
export function transform(block: Float64Array, m: Float64Array): void {
  transformRows(block, m, halfway);
  transformRows(halfway, m, block);
}

/** Leaves the result transposed, ready for the other direction. */
function transformRows(from: Float64Array, m: Float64Array, to: Float64Array): void {
  for (let row = 0; row < 8; row++) {
    for (let i = 0; i < 8; i++) {
      let sum = 0;
      for (let k = 0; k < 8; k++) sum += m[8 * i + k] * from[8 * row + k];
      to[8 * i + row] = sum;
    }
  }
}
