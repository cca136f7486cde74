import * as run from '../../machine/port/run.js';

// V8 reads an imported name anew at each use, but compiles a module's own constants into its loops.
const { MAX_PERIOD } = run;
const FEWEST_ITERATIONS = 3;
const FEWEST_LOOP_ACCESSES = 16;
/** Accesses held back from a batch, so that a loop of any period can be recognised at any place. */
const LOOKAHEAD = (FEWEST_ITERATIONS + 1) * MAX_PERIOD;

/** Irregular code is searched for loops ever more rarely, down to once in this many accesses. */
const LONGEST_GAP = 8 * MAX_PERIOD;

/** A stride has to fit a signed word. */
const STRIDE_LIMIT = 2 ** 31;

export interface LoopSink {
  /**
   * The next accesses are a loop, whose first iteration is the `period` accesses from `at`. Each moves by its own
   * stride, and those count from 0.
   */
  write(
    codes: Int32Array,
    addresses: Float64Array,
    strides: Float64Array,
    at: number,
    period: number,
    iterations: number,
  ): void;
  /** The next accesses are those in [from, to), among which no loop was found. */
  writeIrregular(codes: Int32Array, addresses: Float64Array, from: number, to: number): void;
}

/**
 * Finds the strided loops in one core's accesses, batch by batch, for the simulator and for recorded traces. An
 * access's code stands for everything about it but its address.
 */
export class LoopFinder {
  private readonly strides = new Float64Array(MAX_PERIOD);
  private gap = 1;

  constructor(private readonly sink: LoopSink) {}

  /** Passes on a prefix of the batch, or all of it if nothing follows directly, and returns the prefix's length. */
  find(codes: Int32Array, addresses: Float64Array, count: number, isLast: boolean): number {
    const stop = isLast ? count : count - LOOKAHEAD;
    let at = 0;
    let written = 0;
    let { gap } = this;
    while (at < stop) {
      const period = findPeriod(codes, addresses, at, count);
      if (period === 0) {
        at = Math.min(at + gap, count);
        gap = Math.min(2 * gap, LONGEST_GAP);
        continue;
      }
      if (written < at) this.sink.writeIrregular(codes, addresses, written, at);
      const iterations = Math.floor((loopEnd(codes, addresses, at, period, count) - at) / period);
      for (let i = 0; i < period; i++) this.strides[i] = addresses[at + period + i] - addresses[at + i];
      this.sink.write(codes, addresses, this.strides, at, period, iterations);
      at += period * iterations;
      written = at;
      gap = 1;
    }
    if (written < at) this.sink.writeIrregular(codes, addresses, written, at);
    this.gap = isLast ? 1 : gap;
    return at;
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
    if (codes[i] !== codes[i + period] || Math.abs(addresses[i + period] - addresses[i]) >= STRIDE_LIMIT) return false;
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
