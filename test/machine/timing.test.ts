import { expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';

function cyclesOf(machine, core, action) {
  const before = machine.clocks[core];
  action();
  machine.drain(core);
  return machine.clocks[core] - before;
}

/** Each core reads its own lines; the earliest core runs until it is a quantum ahead of the next. */
function stream(machine, lines) {
  const { clocks, config } = machine;
  const done = Array.from(clocks, () => 0);
  for (;;) {
    const [core, next] = [...done.keys()].filter((each) => done[each] < lines).sort((a, b) => clocks[a] - clocks[b]);
    if (core === undefined) return machine.counters().cycles;
    const horizon = (clocks[next] ?? Number.POSITIVE_INFINITY) + config.quantum;
    while (done[core] < lines && clocks[core] <= horizon) machine.read(core, (core * lines + done[core]++) * 64);
  }
}

test('an idle miss costs the sum of the steps on its path', () => {
  const machine = createMachine();
  // Line 5 lives in bank 5, two hops of 2 cycles from both core 0 and the memory controller. Four hits overlap.
  const [walk, l1, hops, bank, memory] = [30, 2 / 4, 4, 15, 100];
  expect(cyclesOf(machine, 0, () => machine.read(0, 5 * 64))).toBe(walk + l1 + bank + memory + 4 * hops);
  expect(cyclesOf(machine, 0, () => machine.read(0, 5 * 64))).toBe(l1);
});

test('sequential loads and stores overlap, and scattered loads do not', () => {
  const cycles = (method, stride) => {
    const machine = createMachine({ machine: 'flat', set: { 'core.outstanding': 4 } });
    return cyclesOf(machine, 0, () => {
      for (let index = 0; index < 400; index++) machine[method](0, index * stride * 64);
    });
  };
  const blocking = 400 * (1 + 15 + 100);
  expect(cycles('read', 7)).toBe(blocking);
  expect(cycles('read', 1) / blocking).toBeCloseTo(1 / 4, 1);
  expect(cycles('write', 7) / blocking).toBeCloseTo(1 / 4, 1);
});

test.each([0, 100, 1000])('with a quantum of %i a controller gives its bandwidth and no more', (quantum) => {
  const set = { cores: 16, 'core.outstanding': 8, 'memory.bandwidth': 8, quantum };
  const bytesPerCycle = (16 * 1000 * 64) / stream(createMachine({ machine: 'flat', set }), 1000);
  expect(bytesPerCycle).toBeLessThanOrEqual(8);
  expect(bytesPerCycle).toBeGreaterThan(7.9);
});

test.each([100, 1000])(
  'cores that run a quantum of %i ahead cause no false waits at an unsaturated controller',
  (quantum) => {
    const cycles = (set) =>
      stream(createMachine({ machine: 'flat', set: { cores: 8, 'memory.bandwidth': 16, ...set } }), 1000);
    expect(cycles({ quantum }) / cycles({ quantum: 0 })).toBeCloseTo(1, 1);
  },
);
