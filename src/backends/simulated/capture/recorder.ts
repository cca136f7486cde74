import type { AccessStream, StreamEncoder } from '../stream/encoder.js';

/** Where recorded accesses go. */
export type AccessSink = Pick<StreamEncoder, 'encode' | 'writeLoop'>;

// Kernels run one at a time, so one buffer serves the whole thread. As constants of the
// module, its arrays are compiled straight into the kernels' loops.
const BATCH = 2048;
const codes = new Int32Array(BATCH);
const addresses = new Float64Array(BATCH);
const filled = new Int32Array(1);
let encoder: AccessSink | undefined;

export function record(code: number, address: number): void {
  const at = filled[0];
  codes[at] = code;
  addresses[at] = address;
  filled[0] = at + 1;
  if (at === BATCH - 1) flush(false);
}

/** Of the access just before, unless that was part of a whole loop. */
export function previousAddress(): number | undefined {
  return addresses[filled[0] - 1];
}

/** Records a whole loop, given its first iteration. */
export function recordLoop(
  loopCodes: Int32Array,
  starts: Float64Array,
  strides: Float64Array,
  period: number,
  iterations: number,
): void {
  if (filled[0] > 0) flush(true);
  encoder?.writeLoop(loopCodes, starts, strides, period, iterations);
}

function flush(isLast: boolean): void {
  const count = filled[0];
  filled[0] = 0;
  if (encoder === undefined) return;
  const taken = encoder.encode(codes, addresses, count, isLast);
  codes.copyWithin(0, taken, count);
  addresses.copyWithin(0, taken, count);
  filled[0] = count - taken;
}

/** Sends every access from now on to `target`. */
export function startRecording(target: AccessSink): void {
  filled[0] = 0;
  encoder = target;
}

/** Frees the buffer for another runtime, while this one waits for a kernel's thread. Call the result to go on. */
export function suspendRecording(): () => void {
  const [target, count] = [encoder, filled[0]];
  const [savedCodes, savedAddresses] = [codes.slice(0, count), addresses.slice(0, count)];
  encoder = undefined;
  return () => {
    codes.set(savedCodes);
    addresses.set(savedAddresses);
    filled[0] = count;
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
