import type { AccessListener } from '../../../traces/events/program.js';
import type { RegionWatcher } from '../capture/port.js';
import { type AccessSink, record, recordLoop } from '../capture/recorder.js';
import { MAX_PERIOD } from '../stream/format.js';

/*
 * How a kernel's thread hands its accesses to the simulation: as numbers in shared memory.
 *
 *     code, address
 *     LOOP, period, iterations, then for each access of one iteration: code, address, stride
 *     WATCHED, region, address, size, ref, flags
 *     WATCHED_LANE, region, address, size, ref, stride
 *     WATCHED_LOOP, region, 0, 0, 0, iterations
 */
const LOOP = -1;
const WATCHED = -2;
const WATCHED_LANE = -3;
const WATCHED_LOOP = -4;
const IN_VIEW = 1;
const ATOMIC = 2;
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

  watched(kind: number, region: number, address: number, size: number, ref: number, last: number): void {
    const { log } = this;
    const at = this.reserve(6);
    log[at] = kind;
    log[at + 1] = region;
    log[at + 2] = address;
    log[at + 3] = size;
    log[at + 4] = ref;
    log[at + 5] = last;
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

/** Stands on the kernel's thread for the listener of one region. */
export class LoggingListener implements AccessListener {
  constructor(
    private readonly writer: LogWriter,
    private readonly region: number,
  ) {}

  access(address: number, size: number, ref: number, inView: boolean, atomic: boolean): void {
    this.writer.watched(WATCHED, this.region, address, size, ref, (inView ? IN_VIEW : 0) | (atomic ? ATOMIC : 0));
  }

  lane(address: number, size: number, ref: number, stride: number): void {
    this.writer.watched(WATCHED_LANE, this.region, address, size, ref, stride);
  }

  endLoop(iterations: number): void {
    this.writer.watched(WATCHED_LOOP, this.region, 0, 0, 0, iterations);
  }
}

function tell(listener: AccessListener, kind: number, log: Float64Array, at: number): void {
  const address = log[at];
  const size = log[at + 1] | 0;
  const ref = log[at + 2] | 0;
  const last = log[at + 3] | 0;
  if (kind === WATCHED) listener.access(address, size, ref, (last & IN_VIEW) !== 0, (last & ATOMIC) !== 0);
  else if (kind === WATCHED_LANE) listener.lane(address, size, ref, last);
  else listener.endLoop(last);
}

const codes = new Int32Array(MAX_PERIOD);
const starts = new Float64Array(MAX_PERIOD);
const strides = new Float64Array(MAX_PERIOD);

/** Records the accesses as if the kernel had made them on this thread, so that the report is the same. */
export function readLog(log: Float64Array, used: number, watchers: readonly RegionWatcher[]): void {
  for (let at = 0; at < used; ) {
    const first = log[at++] | 0;
    if (first >= 0) record(first, log[at++]);
    else if (first !== LOOP) {
      const { listener } = watchers[log[at] | 0];
      if (listener !== undefined) tell(listener, first, log, at + 1);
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
