// Requests for a busy line wait in one queue for each home, shared by all its lines, and cause no message.
// Hosomi, Kano, Nakamura, Hirose and Nakata, "A DSM Architecture for a Parallel Computer Cenju-4", section 3.3.

import { cycles } from '../../config/fields.js';
import { BusyLines, type BusyPolicy, busyCounters } from './busy-lines.js';

const options = { parkLatency: cycles().default(0).describe('Cycles to park a request and to fetch it again.') };

export const queue: BusyPolicy<typeof options> = {
  name: 'queue',
  summary: 'A request for a busy line waits in a first-in, first-out queue at its home.',
  options,
  counters: busyCounters,
  create(level, { parkLatency }) {
    // By home: when the request that was parked last arrived, and when it starts.
    const lastArrival = new Float64Array(level.network.sites.count);
    const lastStart = new Float64Array(level.network.sites.count);
    return new BusyLines(level, ({ home }, arrival, free) => {
      const ahead = arrival >= lastArrival[home] - level.config.quantum ? lastStart[home] : 0;
      lastArrival[home] = arrival;
      lastStart[home] = Math.max(free, ahead, arrival + parkLatency);
      return lastStart[home];
    });
  },
};
