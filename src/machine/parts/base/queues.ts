import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Moment } from './moment.js';

// What is kept of each resource.
const FREE_AT = 0;
const LAST_ARRIVAL = 1;
const RECENT_IDLE = 2;
const PRIORITY_FREE_AT = 3;
const FIELDS = 4;

/**
 * A row of first-come, first-served resources: links, switch ports, banks or memory controllers.
 *
 * A transaction joins every queue on its way at the time of its issue. Cores run up to a quantum ahead of each other,
 * so a request may bear an earlier time than one that was already served; it then takes the idle time that the resource
 * had within the last quantum, and waits only if there was none. No resource ever does more than its rate.
 */
export class Queues {
  static readonly scope: Scope = (code) => eval(code);

  private readonly times: Float64Array;

  constructor(
    count: number,
    private readonly moment: Moment,
    private readonly quantum: number,
  ) {
    this.times = newTable(Float64Array, FIELDS * count);
  }

  /** Keeps a resource busy for `cycles` on behalf of the current access. */
  use(resource: number, cycles: number): void {
    const { times } = this;
    const { now } = this.moment;
    const at = Math.imul(resource, FIELDS);
    const freeAt = times[at + FREE_AT];
    if (now < freeAt) {
      this.wait(at, cycles);
      return;
    }
    const idle = times[at + RECENT_IDLE] + now - freeAt;
    times[at + RECENT_IDLE] = Math.min(idle, this.quantum);
    times[at + FREE_AT] = now + cycles;
    times[at + LAST_ARRIVAL] = now;
  }

  /** As `use`, for a request that passes all those that came by `use`. It delays them, and waits only for its like. */
  overtake(resource: number, cycles: number): void {
    const { times, moment } = this;
    const { now, wait } = moment;
    const at = Math.imul(resource, FIELDS) + PRIORITY_FREE_AT;
    this.use(resource, cycles);
    // Up to a quantum of the backlog may be that of cores which have run ahead.
    moment.wait = Math.max(wait, times[at] - now - this.quantum);
    times[at] = Math.max(times[at], now) + cycles;
  }

  /** The cycles until a resource has served all that it has been asked for. */
  backlog(resource: number): number {
    return this.times[Math.imul(resource, FIELDS) + FREE_AT] - this.moment.now;
  }

  private wait(at: number, cycles: number): void {
    const { times, moment } = this;
    const { now } = moment;
    if (now >= times[at + LAST_ARRIVAL]) {
      times[at + LAST_ARRIVAL] = now;
    } else if (times[at + RECENT_IDLE] >= cycles) {
      times[at + RECENT_IDLE] -= cycles;
      return;
    }
    const freeAt = times[at + FREE_AT];
    times[at + FREE_AT] = freeAt + cycles;
    if (freeAt - now > moment.wait) moment.wait = freeAt - now;
  }
}

/** The cycles that one byte takes at a rate in GB/s, on a clock in GHz; 0 when the rate is unlimited. */
export function cyclesPerByte(bandwidth: number | 'unlimited', clock: number): number {
  return bandwidth === 'unlimited' ? 0 : clock / bandwidth;
}
