import { LoopFinder, type LoopSink } from '../../../traces/compression/loop-finder.js';
import { FAR, MAX_PERIOD, MAX_RECORD_WORDS, SLOTS, slotOf } from './format.js';
import { IrregularWriter, type OpenPage } from './irregular.js';
import { PAGE_WORDS, type Page, type PageStore } from './pages.js';

/** A shorter stretch does not pay for being copied to WebAssembly and back. */
const LONG_STRETCH = 256;
const NO_STRIDES = new Float64Array(0);

export interface AccessStream {
  readonly pages: (Page | undefined)[];
  readonly accesses: number;
}

/** Stores one task's accesses after another as strided loops. See format.ts. */
export class StreamEncoder implements LoopSink {
  private readonly page: OpenPage = { words: new Int32Array(PAGE_WORDS), lastStart: new Float64Array(SLOTS), used: 0 };
  private readonly finder = new LoopFinder(this);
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
      if (this.page.used > 0) this.turnPage();
      return { pages: this.pages, accesses: this.accesses };
    } finally {
      this.pages = [];
      this.page.used = 0;
      this.accesses = 0;
      this.page.lastStart.fill(0);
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
    this.makeRoom();
    const { words, lastStart } = this.page;
    let { used } = this.page;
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
    this.page.used = used;
    this.accesses += period * iterations;
  }

  writeIrregular(codes: Int32Array, addresses: Float64Array, from: number, to: number): void {
    for (let at = from, count = 0; at < to; at += count) {
      const writer = to - at >= LONG_STRETCH ? IrregularWriter.get() : undefined;
      if (writer === undefined) {
        count = Math.min(MAX_PERIOD, to - at);
        this.write(codes, addresses, NO_STRIDES, at, count, 1);
      } else {
        this.makeRoom();
        count = writer.append(this.page, codes, addresses, at, to);
        this.accesses += count;
      }
    }
  }

  private makeRoom(): void {
    if (this.page.used + MAX_RECORD_WORDS > PAGE_WORDS) this.turnPage();
  }

  private turnPage(): void {
    this.pages.push(this.store.keep(this.page.words.subarray(0, this.page.used)));
    this.page.used = 0;
  }
}
