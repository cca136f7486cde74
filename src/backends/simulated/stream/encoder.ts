import { FAR, MAX_PERIOD, MAX_RECORD_WORDS, SLOTS, slotOf } from './format.js';
import { PAGE_WORDS, type Page, type PageStore } from './pages.js';

export interface AccessStream {
  readonly pages: (Page | undefined)[];
  readonly accesses: number;
}

const FEWEST_ITERATIONS = 3;
const FEWEST_LOOP_ACCESSES = 16;
/** Accesses held back from a batch, so that a loop of any period can be recognised at any place. */
const LOOKAHEAD = (FEWEST_ITERATIONS + 1) * MAX_PERIOD;

/** Irregular code is searched for loops ever more rarely, down to once in this many accesses. */
const LONGEST_GAP = 8 * MAX_PERIOD;

/** Finds the strided loops in one task's accesses after another, batch by batch. See format.ts. */
export class StreamEncoder {
  private readonly words = new Int32Array(PAGE_WORDS);
  private readonly lastStart = new Float64Array(SLOTS);
  private readonly strides = new Float64Array(MAX_PERIOD);
  private gap = 1;
  private used = 0;
  private pages: Page[] = [];
  private accesses = 0;

  constructor(private readonly store: PageStore) {}

  /** Encodes a prefix of the batch, or all of it if nothing follows directly, and returns the prefix's length. */
  encode(codes: Int32Array, addresses: Float64Array, count: number, isLast: boolean): number {
    const stop = isLast ? count : count - LOOKAHEAD;
    let at = 0;
    let { gap } = this;
    while (at < stop) {
      const period = findPeriod(codes, addresses, at, count);
      if (period === 0) {
        for (const end = Math.min(at + gap, count); at < end; at = Math.min(at + MAX_PERIOD, end)) {
          this.write(codes, addresses, this.strides, at, Math.min(MAX_PERIOD, end - at), 1);
        }
        gap = Math.min(2 * gap, LONGEST_GAP);
      } else {
        const iterations = Math.floor((loopEnd(codes, addresses, at, period, count) - at) / period);
        for (let i = 0; i < period; i++) this.strides[i] = addresses[at + period + i] - addresses[at + i];
        this.write(codes, addresses, this.strides, at, period, iterations);
        at += period * iterations;
        gap = 1;
      }
    }
    this.gap = isLast ? 1 : gap;
    return at;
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

  private write(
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

/** The shortest period of a loop worth a record that begins at `at`, or 0. */
function findPeriod(codes: Int32Array, addresses: Float64Array, at: number, count: number): number {
  const code = codes[at];
  for (let period = 1; period <= MAX_PERIOD; period++) {
    const needed = at + Math.max(FEWEST_ITERATIONS * period, FEWEST_LOOP_ACCESSES);
    if (needed > count) return 0;
    if (codes[at + period] !== code) continue;
    if (loopEnd(codes, addresses, at, period, needed) === needed && repeats(codes, addresses, at, period)) {
      return period;
    }
  }
  return 0;
}

/** Whether the second iteration has the first one's codes, at strides that fit a word. */
function repeats(codes: Int32Array, addresses: Float64Array, at: number, period: number): boolean {
  for (let i = at; i < at + period; i++) {
    if (codes[i] !== codes[i + period] || Math.abs(addresses[i + period] - addresses[i]) >= -FAR) return false;
  }
  return true;
}

/** The first access from the third iteration on that the two iterations before it do not predict. */
function loopEnd(codes: Int32Array, addresses: Float64Array, at: number, period: number, count: number): number {
  let i = at + 2 * period;
  for (let before = at + period, earlier = at; i < count; i++, before++, earlier++) {
    const middle = addresses[before];
    if (codes[i] !== codes[before] || addresses[i] - middle !== middle - addresses[earlier]) break;
  }
  return i;
}
