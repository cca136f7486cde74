import { expect, test } from 'vitest';
import { createMachine } from '../../../src/machine/index.js';

test.each([
  ['all', [3, 3, 3, 3]],
  [2, [6, 6, 0, 0]],
  [9, [3, 3, 3, 3]],
])('interleave.nodes=%s deals twelve pages as %j', (nodes, pages) => {
  const set = { cores: 4, 'numa.nodes': 4, placement: 'interleave', 'interleave.nodes': nodes };
  const machine = createMachine({ machine: 'flat', set });
  for (let page = 0; page < 12; page++) machine.write(3, page * 4096);
  expect(machine.counters().memory.nodes?.map(({ bytes }) => bytes / 4096)).toEqual(pages);
});
