/** MD5 as RFC 1321 defines it. Buffers are held as little-endian words, each starting on a word of its own. */
import { arg, defineKernel } from '../index.js';
import { noise } from './common/data.js';
import { digest } from './common/digest.js';
import { integer, size } from './common/parameters.js';
import { defineWorkload, initialBlocks } from './common/workload.js';

const SINES = Int32Array.from({ length: 64 }, (_, i) => Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32));
const ROTATIONS = Uint8Array.of(7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21);
/** Four additions, a rotation and about three logical operations in each of 64 steps, for 16 words. */
const OPERATIONS_PER_WORD = 32;

const module = import.meta.url;
const number = arg.value<number>();

const fillBuffers = defineKernel({
  module,
  name: 'fillBuffers',
  native: true,
  args: { first: number, words: number, buffers: arg.out(Int32Array) },
  run({ first, words, buffers }) {
    for (let buffer = first, at = 0; at < buffers.length; buffer++) {
      for (let i = 0; i < words; i++) buffers[at++] = noise(buffer, i) * 2 ** 32;
    }
  },
  cost: ({ buffers }) => ({ flops: buffers.length }),
});

function compress(state: Int32Array, block: Int32Array): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const round = step >> 4;
    let sum: number;
    if (round === 0) sum = ((b & c) | (~b & d)) + block[step];
    else if (round === 1) sum = ((d & b) | (~d & c)) + block[(5 * step + 1) & 15];
    else if (round === 2) sum = (b ^ c ^ d) + block[(3 * step + 5) & 15];
    else sum = (c ^ (b | ~d)) + block[(7 * step) & 15];
    sum = (sum + a + SINES[step]) | 0;
    const rotation = ROTATIONS[4 * round + (step & 3)];
    a = d;
    d = c;
    c = b;
    b = (b + ((sum << rotation) | (sum >>> (32 - rotation)))) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}

const hashBuffer = defineKernel({
  module,
  name: 'hashBuffer',
  native: true,
  args: { bytes: number, buffer: arg.in(Int32Array), hash: arg.out(Int32Array) },
  run({ bytes, buffer, hash }) {
    const state = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
    const block = new Int32Array(16);
    const wholeWords = Math.floor(bytes / 4);
    const spareBits = 8 * (bytes % 4);
    // The message is followed by a one bit, zeros, and its length in bits as the last two words of a block.
    const paddedWords = 16 * Math.ceil((wholeWords + 3) / 16);
    for (let start = 0; start < paddedWords; start += 16) {
      for (let i = 0; i < 16; i++) block[i] = start + i < wholeWords ? buffer[start + i] : 0;
      if (wholeWords >= start && wholeWords < start + 16) {
        const spare = spareBits > 0 ? buffer[wholeWords] & ((1 << spareBits) - 1) : 0;
        block[wholeWords - start] = spare | (0x80 << spareBits);
      }
      if (start + 16 === paddedWords) {
        block[14] = 8 * bytes;
        block[15] = bytes / 2 ** 29;
      }
      compress(state, block);
    }
    hash.set(state);
  },
  cost: ({ buffer }) => ({ flops: OPERATIONS_PER_WORD * buffer.length }),
});

export default defineWorkload({
  name: 'md5',
  description: 'MD5 hashes of independent random buffers',
  parameters: {
    buffers: integer(16, 'Buffers, each hashed by one task'),
    size: size(512 * 1024, 'Bytes of a buffer', { min: 0 }),
  },
  demand: ({ buffers, size }) => ({ bytes: buffers * (size + 20), tasks: 2 * buffers }),
  prepare(rt, { buffers, size, init }) {
    const words = Math.ceil(size / 4);
    const input = rt.array(Int32Array, buffers * words, { name: 'buffers' });
    const hashes = rt.array(Int32Array, buffers * 4, { name: 'hashes' });
    for (const [first, last] of initialBlocks(init, buffers, 1)) {
      rt.spawn(fillBuffers, { first, words, buffers: input.range(first * words, last * words) });
    }
    return {
      compute() {
        for (let i = 0; i < buffers; i++) {
          const buffer = input.range(i * words, (i + 1) * words);
          rt.spawn(hashBuffer, { bytes: size, buffer, hash: hashes.range(4 * i, 4 * i + 4) });
        }
      },
      result: () => ({
        firstHash: Buffer.from(hashes.data.slice(0, 4).buffer).toString('hex'),
        digest: digest(hashes.data),
      }),
    };
  },
});
