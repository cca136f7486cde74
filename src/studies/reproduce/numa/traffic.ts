/** The paper's measures, taken at the coherence switches over a run's computation. */
import { resolveMachine } from '../../../machine/build/resolve.js';
import { type Classes, MESSAGE_CLASSES, type MessageClassName } from '../../../machine/parts/network/messages.js';
import { cyclesOf, during, type Measurement } from '../common/measure.js';

export const MACHINE = 'bullion-s';
export const CONTROL: readonly MessageClassName[] = ['HREQ', 'SNP', 'HRSP', 'NDR'];

export type Direction = 'incoming' | 'outgoing';
const BOTH_WAYS: readonly Direction[] = ['incoming', 'outgoing'];

const bytesOf = (traffic: Classes, classes: readonly MessageClassName[]): number =>
  classes.reduce((sum, name) => sum + traffic[name].bytes, 0);

export function nanoseconds(run: Measurement): number {
  return cyclesOf(run) / resolveMachine(MACHINE).clock;
}

/** Bytes through all switches; by default, of every class and in both directions. */
export function movement(
  run: Measurement,
  classes: readonly MessageClassName[] = MESSAGE_CLASSES,
  directions = BOTH_WAYS,
): number {
  return during(run, ({ traffic }) =>
    directions.reduce((sum, direction) => sum + bytesOf(traffic.interModule[direction], classes), 0),
  );
}

/** GB/s through all switches, in both directions together. */
export function bandwidth(run: Measurement): number {
  return movement(run) / nanoseconds(run);
}

/** Each module's bytes, from the least to the most. */
export function movementByModule(run: Measurement, directions = BOTH_WAYS): number[] {
  return run.after.traffic.modules
    .map((_, module) =>
      during(run, ({ traffic }) =>
        directions.reduce((sum, direction) => sum + bytesOf(traffic.modules[module][direction], MESSAGE_CLASSES), 0),
      ),
    )
    .sort((a, b) => a - b);
}
