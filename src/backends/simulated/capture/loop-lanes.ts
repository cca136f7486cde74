import type { AccessListener } from '../../../traces/events/program.js';
import { refOf, sizeOf } from '../stream/access-code.js';
import { FAR, MAX_PERIOD } from '../stream/format.js';
import { record, recordLoop } from './recorder.js';

// The accesses of one iteration of the loop that has just ended; see loading/fast-loop.ts.
const codes = new Int32Array(MAX_PERIOD);
const addresses = new Float64Array(MAX_PERIOD);
const strides = new Float64Array(MAX_PERIOD);
/** The addresses of each access's view. */
const lows = new Float64Array(MAX_PERIOD);
const highs = new Float64Array(MAX_PERIOD);
/** Empty between loops, so that it keeps no run alive. */
const listeners = new Array<AccessListener | undefined>(MAX_PERIOD).fill(undefined);
let isWatched = false;
let period = 0;

/** Shorter loops go access by access, so that the encoder can find the loop around them. */
const FEWEST_ACCESSES = 24;

export function addLane(
  code: number,
  address: number,
  stride: number,
  low: number,
  high: number,
  listener?: AccessListener,
): void {
  if (listener !== undefined) {
    listeners[period] = listener;
    isWatched = true;
  }
  codes[period] = code;
  addresses[period] = address;
  strides[period] = stride;
  lows[period] = low;
  highs[period++] = high;
}

function inView(lane: number, iteration: number): boolean {
  const address = addresses[lane] + iteration * strides[lane];
  return address >= lows[lane] && address < highs[lane];
}

/** Records `iterations` rounds of the lanes added since the last call, without the indices that are out of range. */
export function endLoop(iterations: number): void {
  const lanes = period;
  period = 0;
  let isWhole = lanes * iterations >= FEWEST_ACCESSES && iterations > 1 && iterations < -FAR;
  for (let lane = 0; isWhole && lane < lanes; lane++) {
    isWhole = inView(lane, 0) && inView(lane, iterations - 1) && Math.abs(strides[lane]) < -FAR;
  }
  if (isWatched) tellListeners(lanes, iterations, isWhole);
  if (isWhole) {
    recordLoop(codes, addresses, strides, lanes, iterations);
    return;
  }
  for (let n = 0; lanes > 0 && n < iterations; n++) {
    for (let lane = 0; lane < lanes; lane++)
      if (inView(lane, n)) record(codes[lane], addresses[lane] + n * strides[lane]);
  }
}

function tellListeners(lanes: number, iterations: number, isWhole: boolean): void {
  let last: AccessListener | undefined;
  for (let n = 0; n < (isWhole ? 1 : iterations); n++) {
    for (let lane = 0; lane < lanes; lane++) {
      const listener = listeners[lane];
      if (listener === undefined) continue;
      const size = sizeOf(codes[lane]);
      const ref = refOf(codes[lane]);
      if (isWhole) listener.lane(addresses[lane], size, ref, strides[lane]);
      else listener.access(addresses[lane] + n * strides[lane], size, ref, inView(lane, n), false);
      last = listener;
    }
  }
  if (isWhole) last?.endLoop(iterations);
  for (let lane = 0; lane < lanes; lane++) listeners[lane] = undefined;
  isWatched = false;
}
