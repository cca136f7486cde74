import { describe, expect, test } from 'vitest';
import { presets } from '../../src/machine/build/presets.js';
import { createMachine, resolveMachine } from '../../src/machine/index.js';

test.each([...presets.keys()])('the resolved %s is plain JSON that resolves to itself', (name) => {
  const config = resolveMachine(name);
  expect(resolveMachine(JSON.parse(JSON.stringify(config)))).toEqual(config);
});

test('text, numbers, nested objects and dotted keys all mean the same', () => {
  const typed = resolveMachine({ extends: 'flat', cores: 8, protocol: 'msi', l1: { size: 65536 } });
  expect(resolveMachine('flat', { cores: '8', protocol: 'MSI', 'l1.size': '64 KB' })).toEqual(typed);
});

test('changing the cores of a resolved machine makes its nodes anew', () => {
  const { nodes, distances } = resolveMachine(resolveMachine('bullion-s'), { cores: 32 });
  expect([nodes.length, nodes[15].cpus, distances[2].slice(0, 5)]).toEqual([16, [30, 31], [40, 40, 10, 15, 40]]);
});

test.each([
  ['raccd16', {}, 'did you mean "raccd-16"'],
  ['flat', { 'l1.sise': 1 }, 'did you mean "l1.size"'],
  ['flat', { directroy: { ratio: 2 } }, 'did you mean "directory.ratio"'],
  ['flat', { l1: 4 }, 'l1 is a group of keys; set one of l1.size'],
  ['flat', { 'l1.size': '48KiB', 'l1.ways': 7 }, 'l1.size: 48KiB is not a multiple of 7 ways × 64 B; try 6 or 8 ways'],
  ['flat', { 'l1.size': 'big' }, 'l1.size: "big" is not a size such as 32KiB'],
  ['flat', { cores: 1e6 }, 'cores: 1000000 is not a whole number from 1 to 2048'],
  ['flat', { cores: '' }, 'cores: "" is not a whole number'],
  ['flat', { lineSize: 48 }, 'lineSize: 48 is not a power of two; try 32 or 64'],
  ['flat', { protocol: 'moesi' }, 'is not one of msi, mesi, mesif'],
  ['flat', { placement: 'first_touch' }, 'did you mean "first-touch"'],
  ['flat', { 'llc.ways': 4 }, 'llc.ways would have no effect on flat'],
  ['flat', { 'directory.ratio': 4 }, 'set directory.entries=auto'],
  ['flat', { cores: 2048, 'l1.size': '1GiB' }, 'the limit is'],
  ['raccd-16', { 'switch.ways': 4 }, 'there is one module'],
  ['raccd-16', { 'directory.ratio': 2 ** 20 }, 'leaves no entry'],
  [{ nodes: [{ id: 0, cpus: [0], memory: 0 }] }, {}, 'none has memory'],
  [{ nodes: [{ id: 0, cpus: [0, 0], memory: 1 }] }, {}, 'CPU 0 is listed twice'],
  [{ nodes: [{ id: 0, cpus: [0] }] }, {}, 'nodes.0.memory is missing'],
  [{ nodes: [{ id: 3, cpus: [0], memory: 1 }] }, { cores: 2 }, 'cannot change a machine that lists its nodes'],
  [{ numa: { nodes: 2 }, distances: [[10]] }, {}, '2 nodes need 2 rows'],
])('%j with %j is refused', (base, set, message) => {
  expect(() => resolveMachine(base, set)).toThrow(message);
});

test('bad options, counters and accesses are refused by name', () => {
  const machine = createMachine({ machine: 'flat' });
  expect(() => createMachine({ coherense: 'pt' })).toThrow('did you mean "coherence"');
  expect(() => createMachine({ coherence: 'racd' })).toThrow('did you mean "raccd"');
  expect(() => createMachine({ machine: 'flat', coherence: 'raccd+adr' })).toThrow('set directory.entries');
  expect(() => machine.counter('directory.acesses')).toThrow('did you mean "directory.accesses"');
  expect(() => machine.read(4, 0)).toThrow('flat has no core 4; use 0 to 3');
  expect(() => machine.write(0, 2 ** 53)).toThrow('within 0 to 2^53');
  expect(() => machine.read(0, 0, 0)).toThrow('size 0');
});

describe('irregular nodes', () => {
  const machine = {
    llc: { size: '64KiB' },
    nodes: [
      { id: 0, cpus: [0, 4], memory: 0 },
      { id: 8, cpus: [1], memory: '1MiB' },
      { id: 252, cpus: [], memory: '8KiB' },
    ],
    distances: [
      [10, 40, 20],
      [40, 10, 30],
      [20, 30, 10],
    ],
  };
  const pagesAfter = (touches, set) => {
    const built = createMachine({ machine, set });
    for (let page = 0; page < touches; page++) built.write(0, page * 4096);
    return Object.fromEntries(built.counters().memory.nodes.map(({ id, bytes }) => [id, bytes / 4096]));
  };

  test('a node with no memory uses the nearest that has room, and reports keep the real ids', () => {
    expect(pagesAfter(2)).toEqual({ 0: 0, 8: 0, 252: 2 });
    expect(pagesAfter(5)).toEqual({ 0: 0, 8: 3, 252: 2 });
  });

  test('interleaving skips it', () => {
    expect(pagesAfter(4, { placement: 'interleave' })).toEqual({ 0: 0, 8: 2, 252: 2 });
  });

  test('data beyond all memory is refused', () => {
    expect(() => pagesAfter(300)).toThrow('does not fit');
  });
});
