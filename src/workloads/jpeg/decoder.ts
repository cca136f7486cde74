/** Baseline decoding of one restart interval, which here is one row of units. It knows only what the header says. */
import {
  COMPONENT_OF_BLOCK,
  END_OF_BLOCK,
  type HuffmanTable,
  INVERSE_DCT,
  MARKER,
  transform,
  UNIT,
  ZIGZAG,
} from './format.js';

interface Component {
  steps: number[];
  dc: HuffmanTable;
  ac: HuffmanTable;
}

export interface Frame {
  width: number;
  components: Component[];
}

export function readHeader(header: ArrayLike<number>): Frame {
  const quantisation: number[][] = [];
  const huffman: HuffmanTable[] = [];
  let frame: number[] = [];
  for (let at = 2; ; ) {
    const marker = header[at + 1];
    const length = 256 * header[at + 2] + header[at + 3] - 2;
    const body = Array.from({ length }, (_, i) => header[at + 4 + i]);
    at += 4 + length;
    if (marker === MARKER.quantisationTable) quantisation[body[0]] = body.slice(1);
    else if (marker === MARKER.huffmanTable) huffman[body[0]] = { counts: body.slice(1, 17), symbols: body.slice(17) };
    else if (marker === MARKER.frame) frame = body;
    else if (marker === MARKER.scan) {
      const components = [0, 1, 2].map((c) => ({
        steps: quantisation[frame[8 + 3 * c]],
        dc: huffman[body[2 + 2 * c] >> 4],
        ac: huffman[0x10 + (body[2 + 2 * c] & 15)],
      }));
      return { width: 256 * frame[3] + frame[4], components };
    } else if (marker !== MARKER.restartInterval) throw new Error(`unexpected JPEG marker ${marker}`);
  }
}

class BitReader {
  private at = 0;
  private byte = 0;
  private left = 0;

  constructor(private readonly bytes: ArrayLike<number>) {}

  private bit(): number {
    if (this.left === 0) {
      this.byte = this.bytes[this.at++];
      if (this.byte === 0xff && this.bytes[this.at++] !== 0) throw new Error('the JPEG data ends inside a unit');
      this.left = 8;
    }
    return (this.byte >> --this.left) & 1;
  }

  /** The codes of one length are consecutive numbers, and the next length goes on from twice the last of them. */
  symbol({ counts, symbols }: HuffmanTable): number {
    for (let length = 0, offset = 0, shorter = 0; length < 16; length++) {
      offset = 2 * offset + this.bit();
      if (offset < counts[length]) return symbols[shorter + offset];
      offset -= counts[length];
      shorter += counts[length];
    }
    throw new Error('the JPEG data holds a code that is not in its table');
  }

  /** A leading zero marks a negative value. */
  value(size: number): number {
    let bits = 0;
    for (let i = 0; i < size; i++) bits = 2 * bits + this.bit();
    return 2 * bits < 1 << size ? bits - (1 << size) + 1 : bits;
  }
}

/** Fills `rgb` with as many of the row's 16 lines of pixels as it has room for. */
export function decodeRow({ width, components }: Frame, data: ArrayLike<number>, rgb: Uint8ClampedArray): void {
  const reader = new BitReader(data);
  const lines = rgb.length / (3 * width);
  const blocks = COMPONENT_OF_BLOCK.map(() => new Float64Array(64));
  const averages = [0, 0, 0];
  for (let left = 0; left < width; left += UNIT) {
    for (const [index, component] of COMPONENT_OF_BLOCK.entries()) {
      const { steps, dc, ac } = components[component];
      const block = blocks[index].fill(0);
      averages[component] += reader.value(reader.symbol(dc));
      block[0] = averages[component] * steps[0];
      for (let k = 1; k < 64; k++) {
        const symbol = reader.symbol(ac);
        if (symbol === END_OF_BLOCK) break;
        k += symbol >> 4;
        block[ZIGZAG[k]] = reader.value(symbol & 15) * steps[k];
      }
      transform(block, INVERSE_DCT);
    }
    for (let y = 0; y < lines; y++) {
      for (let x = 0, end = Math.min(UNIT, width - left); x < end; x++) {
        const luma = 128 + blocks[2 * (y >> 3) + (x >> 3)][8 * (y & 7) + (x & 7)];
        const blue = blocks[4][8 * (y >> 1) + (x >> 1)];
        const red = blocks[5][8 * (y >> 1) + (x >> 1)];
        const at = 3 * (y * width + left + x);
        rgb[at] = luma + 1.402 * red;
        rgb[at + 1] = luma - 0.344136 * blue - 0.714136 * red;
        rgb[at + 2] = luma + 1.772 * blue;
      }
    }
  }
}
