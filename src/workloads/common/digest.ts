import { createHash } from 'node:crypto';

/** `Hash.update` takes less than 2 GiB at a time. */
const PIECE = 2 ** 30;

/** The first 64 bits of the arrays' SHA-256: two runs with equal digests computed the same bits. */
export function digest(...arrays: ArrayBufferView[]): string {
  const hash = createHash('sha256');
  for (const { buffer, byteOffset, byteLength } of arrays) {
    for (let at = 0; at < byteLength; at += PIECE) {
      hash.update(new Uint8Array(buffer, byteOffset + at, Math.min(PIECE, byteLength - at)));
    }
  }
  return hash.digest('hex').slice(0, 16);
}
