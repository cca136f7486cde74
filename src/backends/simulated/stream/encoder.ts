import { LoopFinder, type LoopSink } from '../../../traces/compression/loop-finder.js';
import { FAR, MAX_RECORD_WORDS, SLOTS, slotOf } from './format.js';
import { PAGE_WORDS, type Page, type PageStore } from './pages.js';

export interface AccessStream {
  readonly pages: (Page | undefined)[];
  readonly accesses: number;
}

/** Stores one task's accesses after another as strided loops. See format.ts. */
export class StreamEncoder implements LoopSink {
  private readonly words = new Int32Array(PAGE_WORDS);
  private readonly lastStart = new Float64Array(SLOTS);
  private readonly finder = new LoopFinder(this);
  private used = 0;
  private pages: Page[] = [];
  private accesses = 0;

  constructor(private readonly store: PageStore) {}

  /** Encodes a prefix of the batch, or all of it if nothing follows directly, and returns the prefix's length. */
  encode(codes: Int32Array, addresses: Float64Array, count: number, isLast: boolean): number {
    return this.finder.find(codes, addresses, count, isLast);
  }

  writeLoop(codes: Int32Array, starts: Float64Array, strides: Float64Array, period: number, iterations: number): void {
    this.write(codes, starts, strides, 0, period, iterations);
  }

  /** Ends the task's stream; the encoder is then ready for the next. */
  finish(): AccessStream {
    try {
      if (this.used > 0) this.turnPage();
      return { pages: this.pages, accesses: this.accesses };
    } finally {
      this.pages = [];
      this.used = 0;
      this.accesses = 0;
      this.lastStart.fill(0);
    }
  }

  write(
    codes: Int32Array,
    addresses: Float64Array,
    strides: Float64Array,
    at: number,
    period: number,
    iterations: number,
  ): void {
    if (this.used + MAX_RECORD_WORDS > PAGE_WORDS) this.turnPage();
    const { words, lastStart } = this;
    let used = this.used;
    words[used++] = period;
    words[used++] = iterations;
    for (let i = at; i < at + period; i++) {
      const slot = slotOf(codes[i]);
      const step = addresses[i] - lastStart[slot];
      lastStart[slot] = addresses[i];
      words[used++] = codes[i];
      if (step > FAR && step < -FAR) words[used++] = step;
      else {
        const high = Math.floor(step / 2 ** 30);
        words[used++] = FAR;
        words[used++] = high;
        words[used++] = step - high * 2 ** 30;
      }
      if (iterations > 1) words[used++] = strides[i - at];
    }
    this.used = used;
    this.accesses += period * iterations;
  }

  private turnPage(): void {
    this.pages.push(this.store.keep(this.words.subarray(0, this.used)));
    this.used = 0;
  }
}
