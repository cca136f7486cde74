import type { Moment } from '../../protocol/context.js';

/**
 * A row of first-come, first-served resources: links, switch ports, banks or memory controllers.
 *
 * A transaction joins every queue on its way at the time of its issue. Cores run up to a quantum ahead of each other,
 * so a request may bear an earlier time than one that was already served; it then takes the idle time that the resource
 * had within the last quantum, and waits only if there was none. No resource ever does more than its rate.
 */
export class Queues {
  private readonly freeAt: Float64Array;
  private readonly lastArrival: Float64Array;
  private readonly recentIdle: Float64Array;

  constructor(
    count: number,
    private readonly moment: Moment,
    private readonly quantum: number,
  ) {
    this.freeAt = new Float64Array(count);
    this.lastArrival = new Float64Array(count);
    this.recentIdle = new Float64Array(count);
  }

  /** Keeps a resource busy for `cycles` on behalf of the current access. */
  use(resource: number, cycles: number): void {
    const { moment } = this;
    const { now } = moment;
    const freeAt = this.freeAt[resource];
    if (now >= freeAt) {
      this.recentIdle[resource] = Math.min(this.recentIdle[resource] + now - freeAt, this.quantum);
      this.freeAt[resource] = now + cycles;
      this.lastArrival[resource] = now;
      return;
    }
    if (now >= this.lastArrival[resource]) {
      this.lastArrival[resource] = now;
    } else if (this.recentIdle[resource] >= cycles) {
      this.recentIdle[resource] -= cycles;
      return;
    }
    this.freeAt[resource] = freeAt + cycles;
    if (freeAt - now > moment.wait) moment.wait = freeAt - now;
  }
}

/** The cycles that one byte takes at a rate in GB/s, on a clock in GHz; 0 when the rate is unlimited. */
export function cyclesPerByte(bandwidth: number | 'unlimited', clock: number): number {
  return bandwidth === 'unlimited' ? 0 : clock / bandwidth;
}
