import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import type { Runs } from '../../../machine/port/run.js';
import type { AccessStream } from './encoder.js';
import { FAR, MAX_PERIOD, SLOTS, slotOf } from './format.js';
import { PAGE_WORDS, type Page, type PageStore } from './pages.js';

/** Reads a stream back one record at a time, letting go of each page as it goes. See format.ts. */
export class StreamReader implements Runs {
  static readonly scope: Scope = (code) => eval(code);

  /** The current record. Its user may advance `addresses` in place. */
  period = 0;
  iterations = 0;
  readonly codes = newTable(Int32Array, MAX_PERIOD);
  readonly addresses = newTable(Float64Array, MAX_PERIOD);
  readonly strides = newTable(Int32Array, MAX_PERIOD);

  private readonly lastStart = newTable(Float64Array, SLOTS);
  private pages: (Page | undefined)[] = [];
  private nextPage = 0;
  /** A copy of the current page, where compiled code can read it. */
  private words = newTable(Int32Array, 0);
  private at = 0;
  private end = 0;

  constructor(private readonly store: PageStore) {}

  open(stream: AccessStream): void {
    this.pages = stream.pages;
    this.nextPage = 0;
    this.at = 0;
    this.end = 0;
    this.lastStart.fill(0);
  }

  /** Moves to the next record; false at the end of the stream. */
  next(): boolean {
    if (this.at === this.end && !this.turnPage()) return false;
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
    if (page === undefined) return false;
    this.pages[this.nextPage++] = undefined;
    const words = this.store.take(page);
    if (words.length > this.words.length) this.words = grownTable(this.words, Math.min(PAGE_WORDS, 2 * words.length));
    this.words.set(words);
    this.store.recycle(words);
    this.at = 0;
    this.end = words.length;
    return true;
  }
}
