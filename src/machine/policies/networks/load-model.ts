// The analytic model of a packet-switched multistage network. Chaiken, Fields, Kurihara and Agarwal, "Directory-Based
// Cache Coherence in Large-Scale Multiprocessors". The simulator itself has no queues inside a network's switches.
import { UsageError } from '../../../support/errors.js';

/** Times are in cycles of a switch. */
export interface NetworkLoad {
  /** Messages for each cycle in which a processor works. */
  readonly messageRate: number;
  /** The mean size of a message, in words as wide as a channel. */
  readonly messageSize: number;
  readonly memoryDelay: number;
  readonly stages: number;
  /** Inputs and outputs of a switch. */
  readonly radix: number;
}

const LEAST = { messageRate: 0, messageSize: 1, memoryDelay: 0, stages: 1, radix: 1 };
const HALVINGS = 60;

/** The mean latency of a message under load, and the share of their time in which the processors then work. */
export function predictContention(load: NetworkLoad): { latency: number; utilisation: number } {
  for (const [name, least] of Object.entries(LEAST)) {
    const value = load[name as keyof NetworkLoad];
    if (!(Number.isFinite(value) && value >= least)) {
      throw new UsageError(`predictContention: ${name} is ${value}; give a number from ${least} up.`);
    }
  }
  const { messageRate, messageSize, memoryDelay, stages, radix } = load;
  function latencyAt(utilisation: number): number {
    const busy = utilisation * messageRate * messageSize;
    const queueing = (stages * busy * messageSize * (1 - 1 / radix)) / (2 * (1 - busy));
    return stages + messageSize + memoryDelay - 1 + queueing;
  }
  // Plain iteration oscillates near saturation, so the fixed point is found by bisection.
  let low = 0;
  let high = Math.min(1, 1 / (messageRate * messageSize));
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (middle * (1 + messageRate * latencyAt(middle)) < 1) low = middle;
    else high = middle;
  }
  return { latency: latencyAt(low), utilisation: low };
}
