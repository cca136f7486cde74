/** The baseline of PFetch: each load prefetches along its own commonest strides. From §6.4.2 of the same thesis. */

import { type Burst, hasSource, isLoad } from './bursts.js';

/** No more than four strides can have this share. */
const LEAST_SHARE = 0.25;
/** The latency to hide, in instructions, and the most strides to look ahead. */
const LATENCY = 120;
const MOST_DISTANCE = 10;

export interface StridePredictor {
  readonly ref: number;
  readonly delta: number;
  readonly stride: { readonly bytes: number; readonly distance: number; readonly share: number };
}

/** The steps from one execution of a load to the next on the same core. */
interface Steps {
  count: number;
  instructions: number;
  readonly strides: Map<number, number>;
}

/** Loads with fewer than `leastSteps` predict nothing. */
export function selfStride(bursts: readonly Burst[], leastSteps: number): StridePredictor[] {
  const loads = new Map<number, Steps>();
  for (const { refs, addresses, times } of bursts) {
    const last = new Map<number, number>();
    for (const [i, ref] of refs.entries()) {
      if (!hasSource(ref) || !isLoad(ref)) continue;
      const before = last.get(ref);
      last.set(ref, i);
      if (before === undefined) continue;
      const steps = loads.get(ref) ?? { count: 0, instructions: 0, strides: new Map<number, number>() };
      const stride = addresses[i] - addresses[before];
      steps.count++;
      steps.instructions += times[i] - times[before];
      steps.strides.set(stride, (steps.strides.get(stride) ?? 0) + 1);
      loads.set(ref, steps);
    }
  }
  return [...loads].flatMap(([ref, { count, instructions, strides }]) => {
    const distance = Math.min(Math.ceil(LATENCY / (instructions / count)), MOST_DISTANCE);
    return [...strides]
      .filter(([bytes, times]) => bytes !== 0 && count >= leastSteps && times / count >= LEAST_SHARE)
      .map(([bytes, times]) => ({ ref, delta: bytes * distance, stride: { bytes, distance, share: times / count } }));
  });
}
