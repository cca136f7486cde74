import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { UsageError } from '../../../support/errors.js';
import { formatBytes } from '../../../support/units.js';

export const PAGE_WORDS = 16_384;

/** Whole records, plain or deflated. */
export type Page = Int32Array | Uint8Array;

/** Holds the recorded accesses of all running tasks, and deflates them once they would crowd memory. */
export class PageStore {
  /** Bytes held now. */
  bytes = 0;

  constructor(
    private readonly plainBytes = 32 * 2 ** 20,
    private readonly mostBytes = 4 * 2 ** 30,
  ) {}

  keep(words: Int32Array): Page {
    // zlib returns a slice of a larger buffer, which the copy lets go.
    const page = this.bytes < this.plainBytes ? words.slice() : new Uint8Array(deflateRawSync(words, { level: 1 }));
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
    this.release(page);
    return page instanceof Int32Array ? page : new Int32Array(new Uint8Array(inflateRawSync(page)).buffer);
  }

  release(page: Page): void {
    this.bytes -= page.byteLength;
  }
}
