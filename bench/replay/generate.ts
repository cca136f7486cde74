import { closeSync, openSync, writeFileSync } from 'node:fs';
import { Random } from '../../src/support/random.js';

const LINE_BYTES = '0 r 12345678\n'.length;
const LINES_PER_WRITE = 1 << 16;
const DIGITS = Buffer.from('0123456789abcdef');

/**
 * A course-style trace of a made-up program. The cores take turns at random. Of a core's accesses, 60% go to its 8 KiB
 * of stack, 38% sweep its 16 MiB array of doubles, and 2% fall at random in a table of 1 MiB that all cores share.
 * One in four is a store.
 */
export function writeTrace(path: string, lines: number, cores: number): void {
  const random = new Random(1);
  const swept = new Int32Array(cores);
  const addressFor = (core: number): number => {
    const choice = random.next();
    if (choice < 0.6) return 0x7ff00000 + core * 8192 + 8 * random.below(1024);
    if (choice >= 0.98) return 0x08000000 + 8 * random.below(1 << 17);
    return 0x10000000 + (core << 24) + 8 * (swept[core]++ & 0x1fffff);
  };
  const text = Buffer.from('0 r 12345678\n'.repeat(LINES_PER_WRITE));
  const [read, write] = Buffer.from('rw');
  const file = openSync(path, 'w');
  for (let written = 0; written < lines; written += LINES_PER_WRITE) {
    const end = Math.min(LINES_PER_WRITE, lines - written) * LINE_BYTES;
    for (let at = 0; at < end; at += LINE_BYTES) {
      const core = random.below(cores);
      const address = addressFor(core);
      text[at] = DIGITS[core];
      text[at + 2] = random.next() < 0.25 ? write : read;
      for (let digit = 0; digit < 8; digit++) text[at + 4 + digit] = DIGITS[(address >>> (28 - 4 * digit)) & 15];
    }
    writeFileSync(file, text.subarray(0, end));
  }
  closeSync(file);
}
