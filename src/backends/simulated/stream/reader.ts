import type { Runs } from '../../../machine/port/run.js';
import type { AccessStream } from './encoder.js';
import { FAR, MAX_PERIOD, SLOTS, slotOf } from './format.js';
import type { Page, PageStore } from './pages.js';

const NO_WORDS = new Int32Array(0);

/** Reads a stream back one record at a time, letting go of each page as it goes. See format.ts. */
export class StreamReader implements Runs {
  /** The current record. Its user may advance `addresses` in place. */
  period = 0;
  iterations = 0;
  readonly codes = new Int32Array(MAX_PERIOD);
  readonly addresses = new Float64Array(MAX_PERIOD);
  readonly strides = new Int32Array(MAX_PERIOD);

  private readonly lastStart = new Float64Array(SLOTS);
  private pages: (Page | undefined)[] = [];
  private nextPage = 0;
  private words: Int32Array = NO_WORDS;
  private at = 0;

  constructor(private readonly store: PageStore) {}

  open(stream: AccessStream): void {
    this.pages = stream.pages;
    this.nextPage = 0;
    this.words = NO_WORDS;
    this.at = 0;
    this.lastStart.fill(0);
  }

  /** Moves to the next record; false at the end of the stream. */
  next(): boolean {
    if (this.at === this.words.length && !this.turnPage()) return false;
    const { words, codes, addresses, strides, lastStart } = this;
    let at = this.at;
    const period = words[at++];
    const iterations = words[at++];
    for (let i = 0; i < period; i++) {
      const code = words[at++];
      const slot = slotOf(code);
      const step = words[at++];
      lastStart[slot] += step === FAR ? words[at++] * 2 ** 30 + words[at++] : step;
      codes[i] = code;
      addresses[i] = lastStart[slot];
      strides[i] = iterations > 1 ? words[at++] : 0;
    }
    this.at = at;
    this.period = period;
    this.iterations = iterations;
    return true;
  }

  private turnPage(): boolean {
    const page = this.pages[this.nextPage];
    this.store.recycle(this.words);
    this.words = page === undefined ? NO_WORDS : this.store.take(page);
    this.at = 0;
    if (page === undefined) return false;
    this.pages[this.nextPage++] = undefined;
    return true;
  }
}
