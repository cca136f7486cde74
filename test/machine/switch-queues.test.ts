import { expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';
import { Moment } from '../../src/machine/parts/base/moment.js';
import { Queues } from '../../src/machine/parts/base/queues.js';

test('a request that overtakes waits only for its like, and delays the others', () => {
  const moment = new Moment();
  const queues = new Queues(1, moment, 0);
  const waitOf = (how, cycles) => {
    moment.begin(0, 0);
    queues[how](0, cycles);
    return moment.wait;
  };
  expect([waitOf('use', 72), waitOf('overtake', 8), waitOf('overtake', 8), waitOf('use', 72)]).toEqual([0, 0, 8, 88]);
});

/** Two modules of four cores, whose switches pass a byte a cycle. Core 0 has touched the page, so it lies in module 0. */
function twoModules(set) {
  const numa = { nodes: 2, nodesPerModule: 1, far: 11 };
  const machine = createMachine({ machine: { cores: 8, quantum: 0, numa, switch: { bandwidth: 1 } }, set });
  machine.read(0, 0);
  machine.clocks.fill(1000);
  return machine;
}

test('with separate channels, a control message does not wait behind data', () => {
  const upgradeTime = (channels, isBusy) => {
    const machine = twoModules({ 'network.channels': channels });
    machine.read(4, 0);
    machine.clocks.fill(2000);
    if (isBusy) for (const core of [5, 6, 7]) machine.read(core, core * 64);
    machine.write(0, 0);
    return machine.clocks[0] - 2000;
  };
  // The home's switch takes in a snoop and a line for each of the three reads, and then the snoop of the upgrade.
  expect(upgradeTime('shared', true) - upgradeTime('shared', false)).toBeGreaterThanOrEqual(3 * (8 + 72) - 8);
  expect(upgradeTime('separate', true) - upgradeTime('separate', false)).toBeLessThanOrEqual(3 * 2 * 8);
});

test('a request is refused until a buffer is free, and each try takes twice as long as the last', () => {
  const run = (buffers) => {
    const machine = twoModules({ 'switch.buffers': buffers });
    for (const core of [4, 5, 6]) machine.read(core, core * 64);
    return machine.counters();
  };
  // A round trip is 20 cycles. The second read meets 80 bytes at a port that holds 72, and is refused once, which adds 8.
  // The third meets 168, and is refused three times: its tries end after 20, 60 and 140 cycles.
  const [finite, unlimited] = [run(1), run('unlimited')];
  expect(finite.switches.retries).toBe(4);
  expect(unlimited.switches.retries).toBeUndefined();
  for (const name of ['HREQ', 'NDR']) {
    expect(finite.traffic.total[name].messages - unlimited.traffic.total[name].messages).toBe(4);
  }
  expect(finite.cycles).toBeGreaterThan(unlimited.cycles);
});
