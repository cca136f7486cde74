/** The one place that decodes users' text files: gzip, byte-order marks, UTF-16, and CRLF or CR line ends. */

import { stripVTControlCharacters } from 'node:util';
import { UsageError } from './errors.js';
import { type Chunks, type Input, inputName, peek, readBytes } from './input.js';
import { formatBytes } from './units.js';

const LF = 10;
const CR = 13;
const LONGEST_LINE = 1 << 20;
const LARGEST_TEXT = 256 << 20;
/** No-break, narrow and wide spaces. */
const ODD_SPACES = /[\u00A0\u2000-\u200A\u202F\u3000]/g;

/** `name:line: cause`, the form that editors and terminals turn into a link. */
export function lineError(name: string, line: number, cause: string): UsageError {
  return new UsageError(`${name}:${line}: ${cause}`);
}

/** A piece of the user's file, safe and short enough to show in a message. */
export function quote(text: string): string {
  const trimmed = text.trim();
  return JSON.stringify(trimmed.length > 60 ? `${trimmed.slice(0, 57)}...` : trimmed);
}

/**
 * Undoes what copying from a web page, a chat or a terminal does to text: no-break spaces, colour codes, code fences,
 * and the byte-order marks of joined files. Every line keeps its number. `keepInWords` leaves an odd space between
 * two letters or digits, where it may be part of a file's name.
 */
export function unpaste(text: string, keepInWords = false): string {
  const inWord = (at: number, all: string): boolean => /^[\p{L}\p{N}]\s[\p{L}\p{N}]$/u.test(all.slice(at - 1, at + 2));
  return stripVTControlCharacters(text)
    .replace(ODD_SPACES, (space, at, all) => (keepInWords && inWord(at, all) ? space : ' '))
    .replace(/[\uFEFF\u200B\u2060]|^ *(`{3,}|~{3,})( *[A-Za-z{][^`\n]*| *)$/gm, '');
}

/** The whole text, with LF line ends. Bytes that are not UTF-8 become U+FFFD. */
export async function readText(input: Input, maxBytes = LARGEST_TEXT): Promise<string> {
  const name = inputName(input);
  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of toUtf8(readBytes(input), name)) {
    length += chunk.length;
    if (length > maxBytes) {
      throw new UsageError(`${name} is larger than the ${formatBytes(maxBytes)} allowed; is it the right file?`);
    }
    parts.push(chunk);
  }
  return Buffer.concat(parts).toString();
}

/** The lines of a text of any size, in batches: awaiting each line would cost more than parsing it. */
export async function* readLines(input: Input): AsyncGenerator<string[], void, undefined> {
  for await (const chunk of wholeLines(readBytes(input), inputName(input))) {
    yield chunk.toString('utf8', 0, chunk.length - 1).split('\n');
  }
}

/** Decodes bytes to UTF-8 chunks that each hold whole lines, the last of them ended by LF like the others. */
export async function* wholeLines(bytes: Chunks, name: string): Chunks {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of toUtf8(bytes, name)) {
    const first = chunk.indexOf(LF) + 1;
    if (first === 0) {
      rest = Buffer.concat([rest, chunk]);
      if (rest.length > LONGEST_LINE) {
        throw new UsageError(`${name} has a line longer than ${formatBytes(LONGEST_LINE)}; is it the right file?`);
      }
      continue;
    }
    const last = chunk.lastIndexOf(LF) + 1;
    if (rest.length === 0) yield chunk.subarray(0, last);
    else {
      yield Buffer.concat([rest, chunk.subarray(0, first)]);
      if (last > first) yield chunk.subarray(first, last);
    }
    rest = chunk.subarray(last);
  }
  if (rest.length > 0) yield Buffer.concat([rest, Buffer.of(LF)]);
}

async function* toUtf8(bytes: Chunks, name: string): Chunks {
  const { head, chunks } = await peek(bytes, 512);
  try {
    const { encoding, markBytes } = detectEncoding(head.subarray(0, 512), name);
    const decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding, { ignoreBOM: true });
    const lineEnds = new LineEnds();
    let skip = markBytes;
    for await (const chunk of chunks) {
      const body = chunk.subarray(skip);
      skip = 0;
      yield lineEnds.toLf(decoder ? Buffer.from(decoder.decode(body, { stream: true })) : body);
    }
    if (decoder?.decode()) throw new UsageError(`${name} is cut off in the middle of a UTF-16 character`);
  } finally {
    await chunks.return();
  }
}

function detectEncoding(head: Buffer, name: string): { encoding: string; markBytes: number } {
  const start = head.subarray(0, 4).toString('hex');
  if (start === 'fffe0000' || start === '0000feff') throw new UsageError(`${name} is in UTF-32; save it as UTF-8`);
  if (start.startsWith('efbbbf')) return { encoding: 'utf-8', markBytes: 3 };
  if (start.startsWith('fffe')) return { encoding: 'utf-16le', markBytes: 2 };
  if (start.startsWith('feff')) return { encoding: 'utf-16be', markBytes: 2 };

  // Mostly ASCII text in UTF-16 without a mark has a zero in every other byte.
  const zeros = [0, 0];
  for (let i = 0; i < head.length; i++) if (head[i] === 0) zeros[i & 1]++;
  // A stray zero is left for the reader, which can name its line.
  if (zeros[0] + zeros[1] <= Math.max(1, head.length / 16)) return { encoding: 'utf-8', markBytes: 0 };
  if (zeros[1] > head.length / 3 && zeros[0] < head.length / 16) return { encoding: 'utf-16le', markBytes: 0 };
  if (zeros[0] > head.length / 3 && zeros[1] < head.length / 16) return { encoding: 'utf-16be', markBytes: 0 };
  throw new UsageError(`${name} holds binary data, not text; is it the right file?`);
}

/** Rewrites CRLF and CR as LF, also where a chunk ends between the two bytes. */
class LineEnds {
  private afterCr = false;

  toLf(chunk: Buffer): Buffer {
    if (!this.afterCr && !chunk.includes(CR)) return chunk;
    const out = Buffer.allocUnsafe(chunk.length);
    let length = 0;
    let afterCr = this.afterCr;
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i];
      if (byte !== LF || !afterCr) out[length++] = byte === CR ? LF : byte;
      afterCr = byte === CR;
    }
    this.afterCr = afterCr;
    return out.subarray(0, length);
  }
}
