/** Makes the file that the workload decodes, with a restart marker after each row of units. */
import { noise } from '../common/data.js';
import {
  COMPONENT_OF_BLOCK,
  END_OF_BLOCK,
  FORWARD_DCT,
  type HuffmanTable,
  MARKER,
  SIXTEEN_ZEROS,
  transform,
  UNIT,
  ZIGZAG,
} from './format.js';

/** The generated picture: two colour ramps, rings, a chessboard's sharp edges and a little grain. */
export function sourcePixel(x: number, y: number, rgb: Float64Array): void {
  const ramp = (position: number, period: number): number => Math.abs((((2 * position) / period) % 2) - 1);
  const light = 50 * ramp(Math.sqrt(x * x + y * y), 37) + 40 * ((Math.floor(x / 45) + Math.floor(y / 29)) % 2);
  const grey = light + 12 * noise(y, x);
  rgb[0] = grey + 150 * ramp(x, 300);
  rgb[1] = grey + 60;
  rgb[2] = grey + 150 * ramp(y, 220);
}

/** Steps grow with frequency, in coding order. Table 0 is for Y and table 1 for Cb and Cr. */
const QUANTISATION = [2, 4].map((slope) => ZIGZAG.map((at) => 4 + slope * ((at >> 3) + (at & 7))));

const DC: HuffmanTable = {
  counts: [0, 0, 6, 3, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  symbols: Array.from({ length: 12 }, (_, size) => size),
};

/** A symbol is a run of zeros and the size of the value after it. Short runs and small values get the short codes. */
const AC: HuffmanTable = {
  counts: [0, 2, 1, 2, 3, 4, 4, 4, 4, 0, 0, 0, 0, 0, 0, 138],
  symbols: [
    END_OF_BLOCK,
    ...Array.from({ length: 160 }, (_, i) => 16 * Math.floor(i / 10) + 1 + (i % 10)).sort(
      (a, b) => ((a >> 4) + 1) * (a & 15) - ((b >> 4) + 1) * (b & 15),
    ),
    SIXTEEN_ZEROS,
  ],
};

function codesOf({ counts, symbols }: HuffmanTable): { code: number; length: number }[] {
  const codes: { code: number; length: number }[] = [];
  for (let length = 1, code = 0, next = 0; length <= 16; length++, code *= 2) {
    for (let i = 0; i < counts[length - 1]; i++) codes[symbols[next++]] = { code: code++, length };
  }
  return codes;
}

const DC_CODES = codesOf(DC);
const AC_CODES = codesOf(AC);

export function encodeHeader(width: number, height: number): number[] {
  const word = (value: number): number[] => [value >> 8, value & 255];
  const segment = (marker: number, body: number[]): number[] => [0xff, marker, ...word(body.length + 2), ...body];
  return [
    [0xff, MARKER.startOfImage],
    ...QUANTISATION.map((steps, id) => segment(MARKER.quantisationTable, [id, ...steps])),
    // Eight bits a sample; then each component's number, sampling factors and quantisation table.
    segment(MARKER.frame, [8, ...word(height), ...word(width), 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1]),
    ...[DC, AC].map(({ counts, symbols }, kind) => segment(MARKER.huffmanTable, [kind << 4, ...counts, ...symbols])),
    segment(MARKER.restartInterval, word(Math.ceil(width / UNIT))),
    // Each component's number and Huffman tables; then coefficients 0 to 63, in one pass.
    segment(MARKER.scan, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
  ].flat();
}

class BitWriter {
  readonly bytes: number[] = [];
  private pending = 0;
  private count = 0;

  write(bits: number, length: number): void {
    this.pending = (this.pending << length) | (bits & ((1 << length) - 1));
    for (this.count += length; this.count >= 8; this.count -= 8) {
      const byte = (this.pending >> (this.count - 8)) & 255;
      this.bytes.push(byte);
      if (byte === 0xff) this.bytes.push(0);
    }
  }

  writeValue(codes: typeof DC_CODES, zeros: number, value: number): void {
    const size = 32 - Math.clz32(Math.abs(value));
    const { code, length } = codes[16 * zeros + size];
    this.write(code, length);
    this.write(value < 0 ? value - 1 : value, size);
  }

  end(marker: number): number[] {
    this.write(0xff, (8 - this.count) % 8);
    return [...this.bytes, 0xff, marker];
  }
}

function sampleUnit(left: number, top: number, blocks: Float64Array[]): void {
  const rgb = new Float64Array(3);
  blocks[4].fill(0);
  blocks[5].fill(0);
  for (let y = 0; y < UNIT; y++) {
    for (let x = 0; x < UNIT; x++) {
      sourcePixel(left + x, top + y, rgb);
      const luma = 0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2];
      blocks[2 * (y >> 3) + (x >> 3)][8 * (y & 7) + (x & 7)] = luma - 128;
      blocks[4][8 * (y >> 1) + (x >> 1)] += (rgb[2] - luma) / 1.772 / 4;
      blocks[5][8 * (y >> 1) + (x >> 1)] += (rgb[0] - luma) / 1.402 / 4;
    }
  }
}

/** One row of units, with the marker that ends it. */
export function encodeRow(width: number, height: number, row: number): number[] {
  const writer = new BitWriter();
  const blocks = COMPONENT_OF_BLOCK.map(() => new Float64Array(64));
  const previous = [0, 0, 0];
  for (let left = 0; left < width; left += UNIT) {
    sampleUnit(left, row * UNIT, blocks);
    for (const [index, component] of COMPONENT_OF_BLOCK.entries()) {
      const block = blocks[index];
      const steps = QUANTISATION[Math.min(component, 1)];
      transform(block, FORWARD_DCT);
      const average = Math.round(block[0] / steps[0]);
      writer.writeValue(DC_CODES, 0, average - previous[component]);
      previous[component] = average;
      let zeros = 0;
      for (let k = 1; k < 64; k++) {
        const value = Math.round(block[ZIGZAG[k]] / steps[k]);
        if (value === 0) {
          zeros++;
          continue;
        }
        for (; zeros > 15; zeros -= 16) writer.writeValue(AC_CODES, SIXTEEN_ZEROS >> 4, 0);
        writer.writeValue(AC_CODES, zeros, value);
        zeros = 0;
      }
      if (zeros > 0) writer.writeValue(AC_CODES, END_OF_BLOCK, 0);
    }
  }
  return writer.end((row + 1) * UNIT >= height ? MARKER.endOfImage : MARKER.restart + (row % 8));
}
