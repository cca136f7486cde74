import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDocument } from '../../src/support/document.js';
import { readLines, readText } from '../../src/support/text.js';
import { inPieces, scratchFile, scratchFolder } from '../scratch.js';

const encodings = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

describe('text files', () => {
  test('every encoding, line end, packing and chunking gives the same lines', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.constantFrom('', 'r 0x10', 'the café is at 𝄞 street', ' '.repeat(300)), { maxLength: 8 }),
        fc.constantFrom(...encodings),
        fc.constantFrom('\n', '\r\n', '\r'),
        fc.boolean(),
        fc.integer({ min: 1, max: 700 }),
        async (middle, encode, end, gzip, size) => {
          const lines = ['first', ...middle, 'last'];
          const bytes = gzip ? gzipSync(encode(lines.join(end))) : encode(lines.join(end));
          const read = [];
          for await (const batch of readLines(inPieces(bytes, size))) read.push(...batch);
          expect(read).toEqual(lines);
          expect(await readText(inPieces(bytes, size))).toBe(lines.join('\n'));
        },
      ),
    );
  });

  test('what cannot be read is refused with its cause', async () => {
    const packed = gzipSync('some text\n'.repeat(100));
    await expect(readText(`${scratchFolder()}/none`)).rejects.toThrow(/none: no such file/);
    await expect(readText(scratchFolder())).rejects.toThrow(/is a folder/);
    await expect(readText(scratchFile('a.gz', packed.subarray(0, -5)))).rejects.toThrow(/a\.gz: the file is cut off/);
    await expect(readText(inPieces(Buffer.from(packed).fill(7, 12, 20)))).rejects.toThrow(/damaged/);
    await expect(readText(inPieces(Buffer.from('28b52ffd0000', 'hex')))).rejects.toThrow(/zstd -dc/);
    await expect(readText(inPieces(Buffer.alloc(64)))).rejects.toThrow(/binary data/);
    await expect(readText(inPieces('x'.repeat(2000)), 1024)).rejects.toThrow(/larger than the 1.00 KiB allowed/);
    await expect(readLines(inPieces('x'.repeat(2 << 20))).next()).rejects.toThrow(/line longer than/);
  });
});

describe('documents', () => {
  test('values are found by line, through dotted keys too', () => {
    const { value, where } = parseDocument('a: 1\nl1.size: 2\nlist:\n  - x\n  - y: 3\n', 'f');
    expect(value).toEqual({ a: 1, 'l1.size': 2, list: ['x', { y: 3 }] });
    expect([['l1', 'size'], ['list', 1, 'y'], ['list', 7], ['b']].map(where)).toEqual(['f:2', 'f:5', 'f:3', 'f']);
  });

  test('JSON may be indented with tabs, or large', () => {
    expect(parseDocument(JSON.stringify({ a: { b: [1] } }, null, '\t'), 'f').value).toEqual({ a: { b: [1] } });
    expect(parseDocument(JSON.stringify(Array(600_000).fill(1)), 'f').value).toHaveLength(600_000);
  });

  test.each([
    ['a: 1\na: 2\n', /^f:2: .*unique/],
    ['{\n"a": 1\n"b": 2}', /^f:[23]: not valid/],
    ['a: 1\n---\nb: 2\n', /^f:2: a second document/],
    ['# nothing\n', /^f is empty/],
    ['a: 1\nb: caf\uFFFD', /^f:2: .*UTF-8/],
    ['a: &x [*x]', /^f:1: \*x refers to itself/],
  ])('%j is refused', (text, message) => {
    expect(() => parseDocument(text, 'f')).toThrow(message);
  });
});
