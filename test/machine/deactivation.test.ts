import { expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';

const PAGE = 4096;

function sweep(machine, core, bytes, start = 0) {
  for (let address = start; address < start + bytes; address += 64) machine.read(core, address);
}

test('adjacent frames share one NCRT entry; scattered ones overflow the table, and the whole region stays coherent', () => {
  const run = (allocator) => {
    const machine = createMachine({ coherence: 'raccd', set: { 'ncrt.entries': 4, 'memory.allocator': allocator } });
    machine.raccdRegister(0, 0, 10 * PAGE);
    sweep(machine, 0, 10 * PAGE);
    return [machine.counter('raccd.overflows'), machine.counter('deactivation.coherentMisses')];
  };
  expect(run('contiguous')).toEqual([0, 0]);
  expect(run('fragmented')).toEqual([1, 10 * 64]);
});

test('a region that does not fit leaves the table as it was', () => {
  const machine = createMachine({ coherence: 'raccd', set: { 'ncrt.entries': 2, 'memory.allocator': 'fragmented' } });
  machine.raccdRegister(0, 0, PAGE / 2);
  // This lengthens the first entry, takes the second, and finds no third.
  machine.raccdRegister(0, PAGE / 2, 2.5 * PAGE);
  machine.raccdRegister(0, 3 * PAGE, PAGE);
  sweep(machine, 0, 4 * PAGE);
  expect(machine.counters()).toMatchObject({
    raccd: { overflows: 1 },
    deactivation: { nonCoherentMisses: 32 + 64, coherentMisses: 32 + 128 },
  });
});

test('only the whole lines of a region are registered', () => {
  const machine = createMachine({ coherence: 'raccd' });
  machine.raccdRegister(0, 8, 3 * 64);
  sweep(machine, 0, 4 * 64);
  expect(machine.counters().deactivation).toMatchObject({ nonCoherentMisses: 2, coherentMisses: 2 });
});

test('raccd_invalidate takes longer the more lines it flushes', () => {
  const cycles = (lines) => {
    const machine = createMachine({ coherence: 'raccd' });
    machine.raccdRegister(0, 0, lines * 64);
    sweep(machine, 0, lines * 64);
    machine.drain(0);
    const before = machine.clocks[0];
    machine.raccdInvalidate(0);
    return machine.clocks[0] - before;
  };
  expect([cycles(0), cycles(10), cycles(100)]).toEqual([0, 10, 100]);
});

test('under PT a page is private until a second core touches it, and shared from then on', () => {
  const machine = createMachine({ coherence: 'pt', check: true });
  machine.write(0, 0);
  machine.write(0, 64);
  machine.write(0, PAGE);
  expect(machine.counter('directory.accesses')).toBe(0);
  machine.read(1, 64);
  expect(machine.read(0, 0)).toBe(false);
  expect(machine.read(0, PAGE)).toBe(true);
  expect(machine.counters()).toMatchObject({
    directory: { accesses: 2 },
    tlb: { misses: 4 },
    deactivation: { sharedPages: 1, flushedLines: 2, lines: 3, nonCoherentLines: 1 },
  });
  expect(machine.findings).toEqual([]);
});

test('directory storage is that of Table III of the RaCCD paper', () => {
  const kilobytes = (ratio) =>
    createMachine({ set: { 'directory.ratio': ratio } }).counter('directory.storageBytes') / 1024;
  expect([1, 2, 4, 8, 16, 64, 256].map(kilobytes)).toEqual([4224, 2112, 1056, 528, 264, 66, 16.5]);
});

test('an access to a directory of a quarter the size costs half the energy', () => {
  const machine = createMachine({ set: { 'directory.ratio': 4 } });
  sweep(machine, 0, 10 * 64);
  // Ten look-ups, and ten new entries written.
  expect(machine.counter('directory.energy')).toBe(10);
});

test.each([
  ['the directory', { 'directory.entries': 128 }, 72],
  ['the shared cache', { 'llc.size': 128 * 64 }, 0],
])('a line that %s evicts costs a directory access', (_, set, evictions) => {
  const machine = createMachine({ set });
  sweep(machine, 0, 200 * 64);
  // 200 requests, and 200 - 128 entries read out to recall their lines.
  expect(machine.counters().directory).toMatchObject({ accesses: 272, allocations: 200, evictions });
});

test('evictions and allocations take energy, with or without adaptive reduction', () => {
  for (const coherence of ['raccd', 'raccd+adr']) {
    // 128 entries are the smallest size, so nothing is resized, and an access costs √(128 / 524,288) = 1/64.
    const machine = createMachine({ coherence, set: { 'directory.entries': 128 } });
    sweep(machine, 0, 200 * 64);
    expect(machine.counter('directory.energy')).toBe((200 + 72 + 200) / 64);
  }
});

test('a resize costs a read and a write for each entry that it moves', () => {
  const machine = createMachine({ coherence: 'raccd+adr' });
  sweep(machine, 0, 104 * 64);
  // 103 lines are looked up, written and read out at 128 entries. At 256 they are written, and one more line comes.
  expect(machine.counter('directory.energy')).toBeCloseTo((3 * 103 + (103 + 2) * Math.SQRT2) / 64, 10);
});

test('an adaptive directory doubles at 80% and halves at 20%', () => {
  // 16 banks of one 8-way set make the smallest size 128 entries.
  const machine = createMachine({ coherence: 'raccd+adr' });
  const { store } = machine.hardware.hierarchy.controllers[0].directory;
  sweep(machine, 0, 103 * 64);
  expect(store.capacity).toBe(128);
  machine.read(1, 0);
  expect(store.capacity).toBe(256);
  machine.raccdRegister(2, 0, 51 * 64);
  sweep(machine, 2, 51 * 64);
  machine.read(3, 102 * 64);
  expect(store.capacity).toBe(256);
  machine.raccdRegister(2, 51 * 64, 64);
  machine.read(2, 51 * 64);
  machine.read(4, 102 * 64);
  expect(store.capacity).toBe(128);
  expect(machine.counters().directory).toMatchObject({ resizes: 2, evictions: 0 });
  expect(machine.counter('directory.energy')).toBeLessThan(machine.counter('directory.accesses') / 4);
});

test('occupancy is the mean over time', () => {
  const machine = createMachine({ machine: 'flat', set: { 'directory.entries': 8, 'l1.latency': 0 } });
  machine.read(0, 0);
  machine.clocks[0] = 1000;
  machine.read(0, 64);
  machine.clocks[0] = 4000;
  expect(machine.counters().directory).toMatchObject({ meanEntries: 1.75, peakEntries: 2, occupancy: 1.75 / 8 });
});
