import { describe, expect, test } from 'vitest';
import { createMachine } from '../../src/machine/index.js';

/** The messages that `action` adds to one part of the traffic, without the classes that stay at zero. */
function sent(machine, action, part = (traffic) => traffic.total) {
  const before = part(machine.counters().traffic);
  action();
  const added = Object.entries(part(machine.counters().traffic)).map(([name, { messages }]) => [
    name,
    messages - before[name].messages,
  ]);
  return Object.fromEntries(added.filter(([, messages]) => messages > 0));
}

/** The same for both directions at all switches. */
function switched(machine, action) {
  let outgoing;
  const measureOutgoing = () => {
    outgoing = sent(machine, action, (traffic) => traffic.interModule.outgoing);
  };
  return { incoming: sent(machine, measureOutgoing, (traffic) => traffic.interModule.incoming), outgoing };
}

describe('with no shared cache', () => {
  test('MESI: a line goes through every state', () => {
    const m = createMachine({ machine: 'flat' });
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 1, DTC: 1 });
    expect(sent(m, () => m.read(1, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DTC: 1, NDR: 1 });
    expect(sent(m, () => m.read(2, 0))).toEqual({ HREQ: 1, DTC: 1 });
    expect(sent(m, () => m.write(3, 0))).toEqual({ HREQ: 1, SNP: 3, HRSP: 3, DTC: 1 });
    expect(sent(m, () => m.write(2, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DTC: 1, NDR: 1 });
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DWB: 1, DTC: 1, NDR: 1 });
    expect(sent(m, () => m.write(0, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, NDR: 1 });
    expect(m.counters().memory).toMatchObject({ local: 3, remote: 0, writes: 1 });
    expect(m.counters().traffic.total).toMatchObject({ HREQ: { bytes: 7 * 8 }, DTC: { bytes: 6 * 72 } });
  });

  test('a lone reader may write for free under MESI, and has to ask under MSI', () => {
    const upgrade = (protocol) => {
      const m = createMachine({ machine: 'flat', set: { protocol } });
      m.read(0, 0);
      return sent(m, () => m.write(0, 0));
    };
    expect([upgrade('mesi'), upgrade('msi')]).toEqual([{}, { HREQ: 1, NDR: 1 }]);
  });

  test('under MESIF the newest reader supplies the next one, and memory is read once', () => {
    const m = createMachine({ machine: 'flat', set: { protocol: 'mesif' } });
    m.read(0, 0);
    m.read(1, 0);
    expect(sent(m, () => m.read(2, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DTC: 1, NDR: 1 });
    expect(m.counter('memory.local')).toBe(1);
  });

  test('an eviction is a notice when clean and a write-back when modified', () => {
    const m = createMachine({ machine: 'flat', set: { 'l1.size': 64, 'l1.ways': 1 } });
    m.read(0, 0);
    expect(sent(m, () => m.write(0, 64))).toEqual({ HRSP: 1, HREQ: 1, DTC: 1 });
    expect(sent(m, () => m.read(0, 0))).toEqual({ DWB: 1, NDR: 1, HREQ: 1, DTC: 1 });
  });
});

describe('on one chip', () => {
  test('a miss goes to the bank, and from there to memory', () => {
    const m = createMachine();
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 2, DTC: 2 });
    expect(sent(m, () => m.read(1, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DTC: 1, NDR: 1 });
  });

  test('evicting a directory entry takes its line out of the core and of the shared cache', () => {
    const m = createMachine({ set: { 'directory.entries': 1 } });
    m.write(0, 0);
    expect(sent(m, () => m.read(1, 64))).toEqual({ HREQ: 2, DTC: 2, SNP: 1, HRSP: 1, DWB: 2 });
    m.read(0, 0);
    expect(m.counters()).toMatchObject({ llc: { hits: 0, misses: 3, recalls: 2 }, directory: { evictions: 2 } });
  });

  test('registered lines move without the directory', () => {
    const m = createMachine({ coherence: 'raccd' });
    m.raccdRegister(0, 0, 128);
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 2, DTC: 2 });
    m.read(0, 64);
    expect(sent(m, () => m.write(0, 0))).toEqual({});
    expect(sent(m, () => m.raccdInvalidate(0))).toEqual({ DWB: 1 });
    expect(m.counters()).toMatchObject({
      directory: { accesses: 0, allocations: 0 },
      raccd: { registers: 1, invalidates: 1, overflows: 0, flushedLines: 2 },
    });
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 1, DTC: 1 });
    expect(m.counters()).toMatchObject({ directory: { accesses: 1 }, deactivation: { lines: 2, nonCoherentLines: 1 } });
  });

  test('a non-coherent request recalls a tracked line and frees its entry', () => {
    const m = createMachine({ coherence: 'raccd' });
    m.write(1, 0);
    m.raccdRegister(0, 0, 64);
    expect(sent(m, () => m.read(0, 0))).toEqual({ HREQ: 1, SNP: 1, HRSP: 1, DWB: 1, DTC: 1 });
    expect(m.counters().directory.timeline.at(-1).entries).toBe(0);
  });
});

describe('across modules', () => {
  // Cores 0, 18, 36 and 72 are on nodes 0, 1, 2 and 4, in modules 0, 0, 1 and 2. Core 0 homes the page on node 0.
  function bullion(set = {}, coherence = 'full') {
    const m = createMachine({ machine: 'bullion-s', set: { 'llc.size': '1280B', ...set }, coherence });
    m.read(0, 4032);
    return m;
  }
  const farRead = { incoming: { HREQ: 1, SNP: 1, DTC: 1 }, outgoing: { HREQ: 1, HRSP: 1, DTC: 1, NDR: 1 } };

  test('traffic within a module does not reach the switch', () => {
    const m = bullion();
    expect(switched(m, () => [m.write(18, 0), m.read(0, 0)])).toEqual({ incoming: {}, outgoing: {} });
  });

  test('the switch answers the snoop of a far read, and sends its completion apart', () => {
    const m = bullion();
    expect(switched(m, () => m.read(36, 0))).toEqual(farRead);
    const { modules } = m.counters().traffic;
    expect([modules[0].incoming.DTC, modules[1].outgoing.DTC, modules[0].outgoing.DTC].map((c) => c.messages)).toEqual([
      1, 1, 0,
    ]);
    expect(m.counters()).toMatchObject({ memory: { local: 1, remote: 1 }, switches: { filteredSnoops: 1 } });
  });

  test('a modified line goes from one far module to another, and home', () => {
    const m = bullion();
    m.write(36, 0);
    const each = { HREQ: 1, SNP: 1, HRSP: 1, DWB: 1, DTC: 1, NDR: 1 };
    expect(switched(m, () => m.read(72, 0))).toEqual({ incoming: each, outgoing: each });
    expect(switched(m, () => m.write(0, 0))).toEqual({ incoming: { SNP: 2, HRSP: 2 }, outgoing: { SNP: 2, HRSP: 2 } });
  });

  test('a full switch recalls an export, and then filters the snoop that the home still sends for it', () => {
    const m = bullion({ 'switch.entries': 1 });
    m.read(36, 0);
    expect(switched(m, () => m.read(72, 64))).toEqual({
      incoming: { ...farRead.incoming, HRSP: 1 },
      outgoing: { ...farRead.outgoing, SNP: 1 },
    });
    expect(m.counters().cores[36].recalls).toBe(1);
    // Two requests and the eviction.
    expect(m.counters().switches).toMatchObject({ accesses: 3, evictions: 1 });
    expect(switched(m, () => m.write(0, 0))).toEqual({ incoming: { SNP: 1 }, outgoing: { HRSP: 1 } });
  });

  test('a dirty non-coherent line whose shared copy is gone asks the home before it is written back', () => {
    const m = bullion({}, 'raccd');
    m.raccdRegister(36, 0, 4096);
    m.write(36, 0);
    for (let line = 1; line <= 20; line++) m.read(37, 8192 + 64 * line);
    expect(switched(m, () => m.raccdInvalidate(36))).toEqual({
      incoming: { HREQ: 1, SNP: 1, NDR: 1 },
      outgoing: { HREQ: 1, HRSP: 1, NDR: 1 },
    });
  });
});
