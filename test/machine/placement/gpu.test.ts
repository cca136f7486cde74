import { describe, expect, test } from 'vitest';
import { createMachine } from '../../../src/machine/index.js';
import { PAGE, range, repeat } from './harness.js';

/** Four GPUs of one core each. */
function gpus(placement, set = {}): any {
  return createMachine({ machine: 'multi-gpu-4', set: { cores: 4, placement, ...set }, check: true });
}
const holders = (machine, page) => range(4).filter((node) => machine.hardware.pages.holds(page, node));

test.each([
  ['on-touch', 'read', [40, 40, 0]],
  ['on-touch', 'write', [40, 40, 0]],
  ['access-counter', 'read', [4, 1, 30]],
  ['access-counter', 'write', [4, 1, 30]],
  ['duplication', 'read', [4, 4, 0]],
  ['duplication', 'write', [40, 40, 0]],
  ['grit', 'read', [6, 6, 0], 'duplication'],
  ['grit', 'write', [6, 3, 28], 'access-counter'],
  ['first-touch', 'write', [4, 1, 30]],
])(
  '%s, when four nodes %s a page in turn: %j faults, transfers and remote accesses',
  (policy, kind, figures, scheme) => {
    const machine = gpus(policy);
    repeat(40, (turn) => machine[kind](turn % 4, 0, 4));
    const { memory, paging } = machine.counters();
    expect([memory.faults, paging.fromHost + memory.migrations + memory.replicas, paging.remoteAccesses]).toEqual(
      figures,
    );
    expect(paging.copiedLines).toBe(64 * figures[1]);
    expect(machine.hardware.placement.schemes?.of(0)).toBe(scheme);
  },
);

test('the 256th remote access moves a page, and the next is local', () => {
  const machine = gpus('access-counter');
  machine.read(0, 0);
  repeat(255, () => machine.read(1, 0));
  expect(holders(machine, 0)).toEqual([0]);
  machine.read(1, 0);
  expect(holders(machine, 0)).toEqual([1]);
  machine.read(1, 0);
  expect(machine.counters().memory).toMatchObject({ remote: 256, local: 2, faults: 2 });
});

test('a write collapses the replicas', () => {
  const machine = gpus('duplication');
  repeat(3, (node) => machine.read(node, 0));
  machine.write(1, 0);
  machine.read(0, 0);
  const { memory, paging } = machine.counters();
  expect([memory.faults - paging.protectionFaults, paging.protectionFaults, paging.invalidations]).toEqual([4, 1, 2]);
  expect([holders(machine, 0), machine.findings]).toEqual([[0, 1], []]);
});

test('consecutive remote words of a line travel together', () => {
  const machine = gpus('first-touch');
  machine.write(0, 0, 128);
  repeat(32, (word) => machine.read(1, 4 * word, 4));
  expect([machine.counter('paging.remoteAccesses'), machine.findings]).toEqual([2, []]);
});

test('a move costs the fault, the shootdown, the write-backs and the copy', () => {
  const machine = gpus('on-touch');
  machine.write(0, 0, 3 * 64);
  machine.clocks.fill(1e6);
  const before = machine.counters();
  machine.read(1, 0);
  const { traffic, memory } = machine.counters();
  expect(memory.writes).toBe(3);
  expect(traffic.interNode.DWB.messages - before.traffic.interNode.DWB.messages).toBe(64);
  expect([traffic.interNode.SNP.messages, traffic.interNode.HRSP.messages]).toEqual([1, 1]);
  // Two trips to the host, the service, the shootdown; then two memories and the link between them.
  const least = 2 * 1000 + 20_000 + 1000 + (200 + 300 + 200);
  expect(machine.clocks[1] - 1e6).toBeGreaterThan(least);
  expect(machine.clocks[1] - 1e6).toBeLessThan(least + 1000);
});

test('a full GPU sends its least recently used page to the host, and gets the data back', () => {
  const machine = gpus('on-touch', { 'numa.memory': 2 * PAGE });
  for (const page of [0, 1, 0, 2]) machine.write(0, page * PAGE);
  expect(range(3).map((page) => holders(machine, page))).toEqual([[0], [], [0]]);
  machine.read(3, PAGE);
  expect([machine.counters().paging, machine.findings]).toMatchObject([{ toHost: 1, fromHost: 4 }, []]);
});

describe('grit', () => {
  const decide = (machine, page, kind) => repeat(4, (node) => machine[kind](node, page * PAGE));

  test('spreads a scheme to neighbours, and splits their group again', () => {
    const machine = gpus('grit');
    const { schemes } = machine.hardware.placement;
    const sizes = (pages) => [...new Set(pages.map((page) => schemes.groupSize(page)))];
    repeat(4, (page) => decide(machine, page, 'read'));
    expect([sizes(range(8)), schemes.of(7)]).toEqual([[1], 'on-touch']);
    decide(machine, 4, 'read');
    expect([sizes(range(8)), schemes.of(7), schemes.of(8)]).toEqual([[8], 'duplication', 'on-touch']);
    for (const first of [16, 24, 32, 40]) repeat(5, (page) => decide(machine, first + page, 'read'));
    expect([sizes(range(64)), machine.counter('placement.decisions')]).toEqual([[64], 25]);
    decide(machine, 9, 'write');
    expect(range(8).map((octet) => sizes(range(8).map((page) => 8 * octet + page))[0])).toEqual([
      8, 1, 8, 8, 8, 8, 8, 8,
    ]);
    expect([8, 9].map((page) => schemes.of(page))).toEqual(['duplication', 'access-counter']);
  });

  test('predicts nothing when told not to', () => {
    const machine = gpus('grit', { 'grit.prediction': false });
    repeat(5, (page) => decide(machine, page, 'read'));
    expect(machine.hardware.placement.schemes.of(7)).toBe('on-touch');
  });

  test('keeps the counts that its PA-Cache writes back', () => {
    const machine = gpus('grit');
    for (const page of [0, 16, 32, 48, 64]) machine.read(0, page * PAGE);
    machine.read(1, 0);
    expect(machine.counters().placement).toMatchObject({ paCacheMisses: 6, paCacheWritebacks: 2, paCacheBytes: 352 });
    expect(machine.hardware.placement.attributes.table.get(0).faults).toBe(2);
  });
});
