import type { AccessStream, StreamEncoder } from '../stream/encoder.js';
import { MAX_PERIOD } from '../stream/format.js';

/** Where recorded accesses go. */
export type AccessSink = Pick<StreamEncoder, 'encode' | 'writeLoop'>;

// A view's hidden port makes V8 check the class of every plain typed array at each use. These classes are spared that.
class Codes extends Int32Array {}
class Addresses extends Float64Array {}

// Kernels run one at a time, so one buffer serves the whole thread. As constants of the
// module, its arrays are compiled straight into the kernels' loops.
const BATCH = 2048;
// One iteration of a loop may go beyond a full batch; see `append`.
const codes = new Codes(BATCH + MAX_PERIOD);
const addresses = new Addresses(BATCH + MAX_PERIOD);
const batch = { filled: 0 };
let batches = 0;
let encoder: AccessSink | undefined;

export function record(code: number, address: number): void {
  const at = batch.filled;
  codes[at] = code;
  addresses[at] = address;
  batch.filled = at + 1;
  if (at >= BATCH - 1) flush(false);
}

/** Records without ever making a call. It may be used `MAX_PERIOD` times after `isFull` has said no. */
export function append(code: number, address: number): void {
  const at = batch.filled;
  codes[at] = code;
  addresses[at] = address;
  batch.filled = at + 1;
}

export function isFull(): boolean {
  return batch.filled >= BATCH;
}

export function makeRoom(): void {
  if (batch.filled >= BATCH) flush(false);
}

/** How often the buffer has filled up on this thread. */
export function fullBatches(): number {
  return batches;
}

/** Of the access just before, unless that was part of a whole loop. */
export function previousAddress(): number | undefined {
  return addresses[batch.filled - 1];
}

/** Records a whole loop, given its first iteration. */
export function recordLoop(
  loopCodes: Int32Array,
  starts: Float64Array,
  strides: Float64Array,
  period: number,
  iterations: number,
): void {
  if (batch.filled > 0) flush(true);
  encoder?.writeLoop(loopCodes, starts, strides, period, iterations);
}

function flush(isLast: boolean): void {
  const count = batch.filled;
  batch.filled = 0;
  if (!isLast) batches++;
  if (encoder === undefined) return;
  const taken = encoder.encode(codes, addresses, count, isLast);
  codes.copyWithin(0, taken, count);
  addresses.copyWithin(0, taken, count);
  batch.filled = count - taken;
}

/** Sends every access from now on to `target`. */
export function startRecording(target: AccessSink): void {
  batch.filled = 0;
  encoder = target;
}

/** Frees the buffer for another runtime, while this one waits for a kernel's thread. Call the result to go on. */
export function suspendRecording(): () => void {
  const [target, count] = [encoder, batch.filled];
  const [savedCodes, savedAddresses] = [codes.slice(0, count), addresses.slice(0, count)];
  encoder = undefined;
  return () => {
    codes.set(savedCodes);
    addresses.set(savedAddresses);
    batch.filled = count;
    encoder = target;
  };
}

export function stopRecording<Result = AccessStream>(target: { finish(): Result }): Result {
  try {
    flush(true);
  } finally {
    encoder = undefined;
  }
  return target.finish();
}
