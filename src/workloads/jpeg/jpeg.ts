/** No task declares a dependence, so nothing here can be made non-coherent: the worst case for RaCCD. */
import { arg, defineKernel, type Region } from '../../index.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { defineWorkload, initialBlocks } from '../common/workload.js';
import { decodeRow, readHeader } from './decoder.js';
import { encodeHeader, encodeRow, sourcePixel } from './encoder.js';
import { UNIT } from './format.js';

/** Each row of units has room for its samples uncompressed, and the generated picture fills about this share. */
const UNIT_BYTES = 6 * 64;
const SHARE_USED = 0.08;
/** Per pixel: 1.5 samples through two passes of 8 multiplications and additions, then the colour conversion. */
const FLOPS_PER_PIXEL = 1.5 * 32 + 9;

const number = arg.value<number>();
const bytes = arg.untracked(Uint8Array);

const rowBytes = (width: number): number => Math.ceil(width / UNIT) * UNIT_BYTES;

const writeFile = defineKernel({
  module: import.meta.url,
  name: 'writeFile',
  args: { width: number, height: number, first: number, header: bytes, rows: bytes },
  run({ width, height, first, header, rows }) {
    if (first === 0) header.set(encodeHeader(width, height));
    const room = rowBytes(width);
    for (let i = 0; i * room < rows.length; i++) {
      rows.subarray(i * room, (i + 1) * room).set(encodeRow(width, height, first + i));
    }
  },
  cost: ({ rows }) => ({
    flops: (FLOPS_PER_PIXEL * UNIT ** 2 * rows.length) / UNIT_BYTES,
    passes: { rows: SHARE_USED },
  }),
});

const decode = defineKernel({
  module: import.meta.url,
  name: 'decode',
  args: { header: bytes, row: bytes, rgb: arg.untracked(Uint8ClampedArray) },
  run: ({ header, row, rgb }) => decodeRow(readHeader(header), row, rgb),
  cost: ({ rgb }) => ({ flops: (FLOPS_PER_PIXEL * rgb.length) / 3, passes: { row: SHARE_USED } }),
});

/** Peak signal-to-noise ratio against the picture that was encoded, in dB, over every seventh pixel. */
function fidelity(rgb: Uint8ClampedArray, width: number): number {
  const source = new Float64Array(3);
  let error = 0;
  let samples = 0;
  for (let pixel = 0; 3 * pixel < rgb.length; pixel += 7) {
    sourcePixel(pixel % width, Math.floor(pixel / width), source);
    for (let c = 0; c < 3; c++, samples++) error += (rgb[3 * pixel + c] - source[c]) ** 2;
  }
  return 10 * Math.log10((255 ** 2 * samples) / error);
}

export default defineWorkload({
  name: 'jpeg',
  description: 'Baseline JPEG decoding of a generated picture, with no dependences declared',
  parameters: {
    width: integer(640, 'Pixels across', { max: 65_535 }),
    height: integer(480, 'Pixels down', { max: 65_535 }),
  },
  demand: ({ width, height }) => ({ bytes: 4.5 * width * height, tasks: (2 * height) / UNIT }),
  prepare(rt, { width, height, init }) {
    const unitRows = Math.ceil(height / UNIT);
    const header = rt.array(Uint8Array, encodeHeader(width, height).length, { name: 'header' });
    const scan = rt.array(Uint8Array, unitRows * rowBytes(width), { name: 'scan' });
    const pixels = rt.array(Uint8ClampedArray, 3 * width * height, { name: 'pixels' });
    const rowsOf = (first: number, last: number): Region<Uint8Array> =>
      scan.range(first * rowBytes(width), last * rowBytes(width));
    for (const [first, last] of initialBlocks(init, unitRows, 1)) {
      const part = header.range(0, first === 0 ? header.length : 0);
      rt.spawn(writeFile, { width, height, first, header: part, rows: rowsOf(first, last) });
    }
    return {
      compute() {
        for (let row = 0; row < unitRows; row++) {
          const rgb = pixels.range(3 * width * row * UNIT, 3 * width * Math.min((row + 1) * UNIT, height));
          rt.spawn(decode, { header, row: rowsOf(row, row + 1), rgb });
        }
      },
      result: () => ({ psnr: fidelity(pixels.data, width), digest: digest(pixels.data) }),
    };
  },
});
