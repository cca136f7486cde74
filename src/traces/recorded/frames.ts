/**
 * The container of a recorded trace: a signature, the format's version, then frames. A frame is its length, a
 * checksum and a Brotli stream; an empty frame ends the file. Each checksum covers the one before it, so a frame that
 * is lost or out of place shows as well as one that is damaged.
 */

import { createHash } from 'node:crypto';
import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { UsageError } from '../../support/errors.js';
import { type Chunks, explainFileError } from '../../support/input.js';
import { Malformed } from './bytes.js';

export const SIGNATURE = Buffer.from('\x89homenode trace\n', 'latin1');
const VERSION = 1;
const WORD_BYTES = 4;
const CHECKSUM_BYTES = 8;
const LARGEST_FRAME = 2 ** 28;
/** Above 5, Brotli takes several times as long for a few percent. */
const BROTLI_QUALITY = 5;

function checksum(previous: Buffer, packed: Buffer): Buffer {
  return createHash('sha256').update(previous).update(packed).digest().subarray(0, CHECKSUM_BYTES);
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(WORD_BYTES);
  bytes.writeUInt32LE(value);
  return bytes;
}

export class FrameWriter {
  private readonly file: number;
  private previous = word(VERSION);

  constructor(private readonly path: string) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.file = openSync(path, 'w');
    } catch (error) {
      throw explainFileError(error, path);
    }
    this.append([SIGNATURE, word(VERSION)]);
  }

  write(payload: Buffer): void {
    this.frame(brotliCompressSync(payload, { params: { [constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY } }));
  }

  /** Without `complete` the file stays cut off, and readers refuse it. */
  close(complete: boolean): void {
    try {
      if (complete) this.frame(Buffer.alloc(0));
    } finally {
      closeSync(this.file);
    }
  }

  private frame(packed: Buffer): void {
    this.previous = checksum(this.previous, packed);
    this.append([word(packed.length), this.previous, packed]);
  }

  private append(parts: Buffer[]): void {
    try {
      writeFileSync(this.file, Buffer.concat(parts));
    } catch (error) {
      throw explainFileError(error, this.path);
    }
  }
}

export class FrameReader {
  bytesRead = 0;
  private pending: Buffer = Buffer.alloc(0);
  private previous: Buffer | undefined;

  constructor(
    private readonly chunks: Chunks,
    private readonly name: string,
  ) {}

  /** The next frame's content; undefined at the end. */
  async read(): Promise<Buffer | undefined> {
    this.previous ??= await this.readVersion();
    const length = (await this.take(WORD_BYTES)).readUInt32LE();
    if (length > LARGEST_FRAME) throw new Malformed('a frame is too long');
    const expected = await this.take(CHECKSUM_BYTES);
    const packed = await this.take(length);
    this.previous = checksum(this.previous, packed);
    if (!this.previous.equals(expected)) throw new Malformed('a checksum does not match');
    if (length === 0) {
      if (await this.has(1)) throw new Malformed('more data follows its end');
      return undefined;
    }
    try {
      return brotliDecompressSync(packed, { maxOutputLength: LARGEST_FRAME });
    } catch {
      throw new Malformed('a frame does not unpack');
    }
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  private async readVersion(): Promise<Buffer> {
    await this.take(SIGNATURE.length);
    const bytes = await this.take(WORD_BYTES);
    const version = bytes.readUInt32LE();
    if (version <= VERSION) return bytes;
    throw new UsageError(
      `${this.name} is a trace of version ${version}, and this homenode reads up to ${VERSION}; upgrade it`,
    );
  }

  private async take(length: number): Promise<Buffer> {
    if (!(await this.has(length))) {
      throw new UsageError(
        `${this.name}: the trace is cut off; copy it again, or record it again and let the runtime close`,
      );
    }
    const taken = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    this.bytesRead += length;
    return taken;
  }

  private async has(length: number): Promise<boolean> {
    const parts = [this.pending];
    let held = this.pending.length;
    while (held < length) {
      const chunk = await this.chunks.next();
      if (chunk.done) return false;
      parts.push(chunk.value);
      held += chunk.value.length;
    }
    if (parts.length > 1) this.pending = Buffer.concat(parts);
    return true;
  }
}
