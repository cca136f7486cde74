import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { UsageError } from './errors.js';

/** A path, `-` for standard input, or a stream of bytes. */
export type Input = string | AsyncIterable<Uint8Array | string>;
export type Chunks = AsyncGenerator<Buffer, void, undefined>;

const CHUNK_BYTES = 256 * 1024;
const GZIP_MAGIC = '1f8b';
const OTHER_PACKERS = [
  { magic: 'fd377a585a00', name: 'xz', command: 'xz -dc' },
  { magic: '28b52ffd', name: 'zstd', command: 'zstd -dc' },
  { magic: '425a68', name: 'bzip2', command: 'bzip2 -dc' },
  { magic: '504b0304', name: 'zip', command: 'unzip -p' },
];

/** What messages call the input. */
export function inputName(input: Input): string {
  return typeof input !== 'string' ? '<stream>' : input === '-' ? '<stdin>' : input;
}

/**
 * The input's bytes, gunzipped if they are gzipped. It is read once, so pipes work. A thread with nothing else to do
 * `mayBlock` on a file, which spares it two switches of thread for each chunk.
 */
export async function* readBytes(input: Input, chunkBytes = CHUNK_BYTES, mayBlock = false): Chunks {
  const name = inputName(input);
  try {
    const isBlocking = mayBlock && typeof input === 'string' && input !== '-';
    const { head, chunks } = await peek(isBlocking ? fileChunks(input, chunkBytes) : rawChunks(input, chunkBytes), 6);
    const start = head.subarray(0, 6).toString('hex');
    if (start.startsWith(GZIP_MAGIC)) {
      // A failure destroys the last stream of the pipeline, and so reaches the reader.
      yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: chunkBytes }), () => {});
      return;
    }
    const packer = OTHER_PACKERS.find(({ magic }) => start.startsWith(magic));
    if (packer) {
      await chunks.return();
      throw new UsageError(`${name} is packed with ${packer.name}; unpack it (${packer.command}) or use gzip`);
    }
    yield* chunks;
  } catch (error) {
    throw explainFileError(error, name);
  }
}

/** The first `bytes` bytes or more (fewer only if the input ends), and the whole stream still to read. */
export async function peek(source: Chunks, bytes: number): Promise<{ head: Buffer; chunks: Chunks }> {
  const parts: Buffer[] = [];
  for (let length = 0; length < bytes; ) {
    const next = await source.next();
    if (next.done) break;
    parts.push(next.value);
    length += next.value.length;
  }
  const head = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  async function* whole(): Chunks {
    try {
      yield head.subarray(0, 0);
      if (head.length > 0) yield head;
      yield* source;
    } finally {
      await source.return();
    }
  }
  // A generator that has not started skips its `finally`, which would leave the file open.
  const chunks = whole();
  await chunks.next();
  return { head, chunks };
}

async function* rawChunks(input: Input, chunkBytes: number): Chunks {
  if (input === '-' && process.stdin.isTTY) {
    throw new UsageError('standard input is a terminal; pipe the data in, or name a file');
  }
  const stream =
    typeof input !== 'string'
      ? input
      : input === '-'
        ? process.stdin
        : createReadStream(input, { highWaterMark: chunkBytes });
  for await (const chunk of stream) yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
}

async function* fileChunks(path: string, chunkBytes: number): Chunks {
  const file = openSync(path, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafeSlow(chunkBytes);
      const bytes = readSync(file, chunk);
      if (bytes === 0) return;
      yield chunk.subarray(0, bytes);
    }
  } finally {
    closeSync(file);
  }
}

/** Turns a failure of the file system or of gzip into a message for the user; other errors pass unchanged. */
export function explainFileError(error: unknown, name: string): unknown {
  const { code, errno, syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') return new UsageError(`${name}: no such file or folder; check the path`);
  if (code === 'EISDIR') return new UsageError(`${name} is a folder; name a file in it`);
  if (code === 'Z_BUF_ERROR') return new UsageError(`${name}: the file is cut off; copy or create it again`);
  if (code?.startsWith('Z_')) {
    return new UsageError(`${name}: the compressed data is damaged (${message}); copy or create the file again`);
  }
  if (syscall && errno) return new UsageError(`${name}: ${getSystemErrorMap().get(errno)?.[1] ?? code}`);
  return error;
}
