// A request for a busy line is refused, and its requester tries again, as in DASH and the Origin.
// Laudon and Lenoski, "The SGI Origin: A ccNUMA Highly Scalable Server", section 3.2.

import { countOr } from '../../config/fields.js';
import { HREQ, NDR } from '../../parts/network/messages.js';
import { BusyLines, type BusyPolicy, BusyTally, busyCounters } from './busy-lines.js';

const options = {
  retry: countOr(1, 1e7, ['auto'])
    .default('auto')
    .describe('Cycles from one try to the next; auto is the look-up and the round trip to the home.'),
};

export const nack: BusyPolicy<typeof options> = {
  name: 'nack',
  summary: 'A request for a busy line gets a negative acknowledgment, and is sent again.',
  options,
  counters: busyCounters,
  create(level, { retry }) {
    const { network, config } = level;
    const tally = level.shared(BusyTally);
    const { latency } = config.directory.level === 'sockets' ? config.home : config.directory;
    return new BusyLines(level, ({ home, requester, arrival: transit }, arrival, free) => {
      const period = retry === 'auto' ? Math.max(1, 2 * transit + latency) : retry;
      const tries = Math.ceil((free - arrival) / period);
      for (let count = 0; count < tries; count++) {
        network.send(NDR, home, requester);
        network.send(HREQ, requester, home);
      }
      tally.nacks += tries;
      return arrival + tries * period;
    });
  },
};
