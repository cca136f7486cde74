import type { MachineConfig } from '../config/schema.js';
import type { Page } from './page.js';

/** Says when a fault will have been served. Those of one page are served one after the other. */
export class FaultService {
  /** When each of the host's handlers is free. Without a host every core serves its own faults, and this is empty. */
  private readonly freeAt: Float64Array;
  private readonly trip: number;
  private readonly latency: number | undefined;

  /** With one page table, only a write to a replica costs a fault, and only a user's policy makes replicas there. */
  constructor(
    private readonly paging: MachineConfig['paging'],
    tablePerNode: boolean,
  ) {
    const hasHost = paging.driver === 'gpu';
    this.freeAt = new Float64Array(hasHost ? paging.faultHandlers : 0);
    this.trip = hasHost ? paging.hostLatency : 0;
    this.latency = tablePerNode ? paging.faultLatency : undefined;
  }

  serve(page: Page, now: number): number {
    const { freeAt, latency = this.paging.faultLatency } = this;
    let handler = 0;
    for (let other = 1; other < freeAt.length; other++) if (freeAt[other] < freeAt[handler]) handler = other;
    const start = Math.max(now + this.trip, freeAt[handler] ?? 0);
    // A fault that waits for its page is set aside, and holds no handler meanwhile.
    if (freeAt.length > 0) freeAt[handler] = start + latency;
    page.servedAt = Math.max(start, page.servedAt) + latency;
    return page.servedAt + this.trip;
  }
}
