import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { UsageError } from '../../../support/errors.js';
import { formatBytes } from '../../../support/units.js';

export const PAGE_WORDS = 16_384;
const PAGE_BYTES = PAGE_WORDS * Int32Array.BYTES_PER_ELEMENT;

/** Whole records, plain or deflated. */
export type Page = Int32Array | Uint8Array;

/** Holds the recorded accesses of all running tasks, and deflates them once they would crowd memory. */
export class PageStore {
  /** Bytes held now. */
  bytes = 0;
  /** Buffers that have been read. V8 would free them only after tens of megabytes had piled up. */
  private readonly spare: ArrayBufferLike[] = [];

  constructor(
    private readonly plainBytes = 32 * 2 ** 20,
    private readonly mostBytes = 4 * 2 ** 30,
  ) {}

  keep(words: Int32Array): Page {
    // zlib returns a slice of a larger buffer, which the copy lets go.
    const page =
      this.bytes < this.plainBytes ? this.copyOf(words) : new Uint8Array(deflateRawSync(words, { level: 1 }));
    if (this.bytes + page.byteLength > this.mostBytes) {
      throw new UsageError(
        `the running tasks' irregular accesses take more than ${formatBytes(this.mostBytes)} to record; ` +
          'use smaller tasks, fewer workers or footprint fidelity',
      );
    }
    this.bytes += page.byteLength;
    return page;
  }

  /** Gives a page's words back, and stops counting it. */
  take(page: Page): Int32Array {
    this.bytes -= page.byteLength;
    return page instanceof Int32Array ? page : new Int32Array(new Uint8Array(inflateRawSync(page)).buffer);
  }

  /** The words that `take` gave will not be read again. */
  recycle({ buffer }: Int32Array): void {
    if (buffer.byteLength === PAGE_BYTES && this.spare.length * PAGE_BYTES < this.plainBytes) this.spare.push(buffer);
  }

  private copyOf(words: Int32Array): Int32Array {
    if (2 * words.length < PAGE_WORDS) return words.slice();
    const page = new Int32Array(this.spare.pop() ?? new ArrayBuffer(PAGE_BYTES), 0, words.length);
    page.set(words);
    return page;
  }
}
