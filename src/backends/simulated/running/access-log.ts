import type { RegionWatcher } from '../capture/port.js';
import { type AccessSink, record, recordLoop } from '../capture/recorder.js';
import { MAX_PERIOD } from '../stream/format.js';

/*
 * How a kernel's thread hands its accesses to the simulation: as numbers in shared memory.
 *
 *     code, address
 *     LOOP, period, iterations, then for each access of one iteration: code, address, stride
 *     WATCHED, region, address, code, in view, atomic
 */
const LOOP = -1;
const WATCHED = -2;
const LOG_WORDS = 1 << 17;

export function createLog(): Float64Array {
  return new Float64Array(new SharedArrayBuffer(LOG_WORDS * Float64Array.BYTES_PER_ELEMENT));
}

export class LogWriter implements AccessSink {
  private used = 0;

  /** `deliver` returns when the log has been read. */
  constructor(
    private readonly log: Float64Array,
    private readonly deliver: (used: number) => void,
  ) {}

  encode(codes: Int32Array, addresses: Float64Array, count: number): number {
    const { log } = this;
    let at = this.reserve(2 * count);
    for (let i = 0; i < count; i++) {
      log[at++] = codes[i];
      log[at++] = addresses[i];
    }
    return count;
  }

  writeLoop(codes: Int32Array, starts: Float64Array, strides: Float64Array, period: number, iterations: number): void {
    const { log } = this;
    let at = this.reserve(3 + 3 * period);
    log[at++] = LOOP;
    log[at++] = period;
    log[at++] = iterations;
    for (let i = 0; i < period; i++) {
      log[at++] = codes[i];
      log[at++] = starts[i];
      log[at++] = strides[i];
    }
  }

  watched(region: number, address: number, code: number, inView: boolean, atomic: boolean): void {
    this.log.set([WATCHED, region, address, code, Number(inView), Number(atomic)], this.reserve(6));
  }

  /** How much has been written since the last delivery. */
  finish(): number {
    const { used } = this;
    this.used = 0;
    return used;
  }

  private reserve(words: number): number {
    if (this.used + words > LOG_WORDS) this.deliver(this.finish());
    this.used += words;
    return this.used - words;
  }
}

const codes = new Int32Array(MAX_PERIOD);
const starts = new Float64Array(MAX_PERIOD);
const strides = new Float64Array(MAX_PERIOD);

/** Records the accesses as if the kernel had made them on this thread, so that the report is the same. */
export function readLog(log: Float64Array, used: number, watchers: readonly RegionWatcher[]): void {
  for (let at = 0; at < used; ) {
    const first = log[at++] | 0;
    if (first >= 0) record(first, log[at++]);
    else if (first === WATCHED) {
      watchers[log[at]].access?.(log[at + 1], log[at + 2] | 0, log[at + 3] === 1, log[at + 4] === 1);
      at += 5;
    } else {
      const period = log[at++] | 0;
      const iterations = log[at++] | 0;
      for (let i = 0; i < period; i++) {
        codes[i] = log[at++];
        starts[i] = log[at++];
        strides[i] = log[at++];
      }
      recordLoop(codes, starts, strides, period, iterations);
    }
  }
}
