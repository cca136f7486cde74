import { describe, expect, test } from 'vitest';
import { nodes, range, rig } from '../directory/rig.js';

const on = (flow, set = {}, options = {}) => rig(nodes(8), { flow, ...set }, options);
const MESI = { protocol: 'mesi' };

test.each([
  ['strict', {}, 5, 4],
  ['intervention', {}, 4, 4],
  ['intervention', { 'intervention.acknowledgesOwner': true }, 5, 4],
  ['reply', {}, 4, 3],
  ['speculative', {}, 5, 3],
  ['ownership', {}, 3, 3],
])('under %s %o a dirty line takes %i messages, %i in series', (flow, set, messages, path) => {
  for (const kind of ['read', 'write']) {
    const bench = on(flow, set);
    bench.write(1);
    expect(bench[kind](2)).toMatchObject({ messages, cycles: 100 * path });
    expect(bench.recorded()).toEqual(kind === 'read' ? [1, 2] : [2]);
  }
});

test.each([
  ['strict', 4],
  ['intervention', 4],
  ['reply', 3],
  ['speculative', 3],
  ['ownership', 4],
])('under %s a write to a shared line takes 2 + 2S messages, %i in series', (flow, path) => {
  const bench = on(flow);
  bench.readAll([1, 2, 3]);
  expect(bench.write(4)).toMatchObject({ messages: 2 + 2 * 3, withData: 1, cycles: 100 * path });
});

test.each([
  ['strict', {}, [0, 2, 6, 5]],
  ['intervention', {}, [0, 2, 4, 4]],
  ['reply', {}, [0, 2, 5, 4]],
  ['speculative', MESI, [3, 2, 5, 5]],
])('the lecture trace under %s', (flow, set, messages) => {
  const bench = on(flow, set, { home: 1 });
  bench.read(0);
  expect([bench.read(1), bench.read(3), bench.write(3), bench.read(2)].map((step) => step.messages)).toEqual(messages);
});

test.each([
  ['read', [2, 3]],
  ['write', [2]],
])('the textbook trace that ends in a %s', (last, holders) => {
  const bench = on('intervention', { 'intervention.acknowledgesOwner': true });
  const steps = [
    ['read', 3],
    ['read', 1],
    ['write', 3],
    [last, 2],
  ];
  expect(steps.map(([kind, core]) => [bench[kind](core).messages, bench.recorded()])).toEqual([
    [2, [3]],
    [2, [1, 3]],
    [4, [3]],
    [5, holders],
  ]);
});

describe("the Origin's", () => {
  const origin = () => {
    const bench = on('speculative', MESI);
    expect(bench.read(1).messages).toBe(2);
    return bench;
  };

  test('reader of a modified line gets two copies, and the home one', () => {
    const bench = origin();
    expect(bench.write(1).messages).toBe(0);
    expect(bench.read(2)).toMatchObject({ messages: 5, withData: 3 });
  });

  test('reader of a clean or dropped exclusive line gets the speculative copy alone', () => {
    for (const dropped of [false, true]) {
      const bench = origin();
      if (dropped) bench.evict(1);
      expect(bench.read(2)).toMatchObject({ messages: 5, withData: 1 });
      expect(bench.recorded()).toEqual([1, 2]);
    }
  });

  test('owner rereads what it dropped in two messages, and its write-back is acknowledged', () => {
    const bench = origin();
    expect([bench.evict(1), bench.read(1).messages, bench.write(1).messages, bench.evict(1)]).toEqual([0, 2, 0, 2]);
  });

  test('upgrade carries no data', () => {
    const bench = origin();
    bench.read(2);
    expect(bench.write(2)).toMatchObject({ messages: 4, withData: 0 });
  });
});

test('an owner answers every reader, and memory is written only when it evicts the line', () => {
  const bench = on('ownership');
  bench.write(1);
  for (const reader of [2, 3]) expect(bench.read(reader).remote.at(-1)).toEqual({ kind: 'DTC', from: 1, to: reader });
  expect(bench.counters()).toMatchObject({ memory: { writes: 0 }, cores: { 1: { writebacks: 0 } } });
  expect(bench.evict(1)).toBe(1);
  expect(bench.counters()).toMatchObject({ memory: { writes: 1 }, cores: { 1: { writebacks: 1 } } });
  expect(bench.read(4).remote.at(-1)).toEqual({ kind: 'DTC', from: 0, to: 4 });
});

describe('a producer that writes w times for each read of its consumer', () => {
  function round(flow, writes, set = {}) {
    const bench = on(flow, set);
    bench.readAll([1, 2]);
    const steps = [...range(writes).map(() => bench.write(1)), bench.read(2)];
    return steps.reduce((sum, { messages }) => sum + messages, 0);
  }

  test.each([1, 2, 5])('takes 8 messages with invalidations and 4w with updates, for w = %i', (writes) => {
    expect([round('intervention', writes), round('update', writes)]).toEqual([8, 4 * writes]);
  });

  test('is updated only in the pages that are picked', () => {
    expect(['0x800-0x801', '0x1000-0x2000'].map((pages) => round('update', 3, { 'update.pages': pages }))).toEqual([
      12, 8,
    ]);
  });
});

test('JUMP-1 invalidates by page, and hears one merged acknowledgment', () => {
  const bench = rig('jump-1', { cores: 256, 'l2.size': 0, 'llc.size': '16KiB' }, { home: 63 });
  bench.read(4 * 1, 0);
  bench.read(4 * 20, 32);
  expect(bench.recorded()).toEqual([0, 1, 4, 5, 16, 17, 20, 21]);
  expect(bench.write(4 * 63, 0).remote.map(({ kind }) => kind)).toEqual(['SNP', 'HRSP']);
  expect(bench.counters().directory).toMatchObject({ invalidations: 8, uselessInvalidations: 7, multicasts: 1 });
});

test("Cenju-4's home sends one invalidation in place of 14", () => {
  const write = (multicast, readers) => {
    const bench = rig('cenju-4', { 'directory.multicast': multicast, 'l2.size': 0, protocol: 'msi' });
    bench.readAll(range(readers, 1));
    const before = bench.counters().traffic.byteHops;
    const { messages } = bench.write(1);
    const { directory, traffic } = bench.counters();
    return [messages, directory.invalidations, directory.multicasts, (traffic.byteHops - before) / 16];
  };
  // Two stages: 4 links leave the first, and 14 the second.
  expect(write(false, 15)).toEqual([30, 14, undefined, 2 * 30]);
  expect(write(true, 15)).toEqual([4, 14, 1, 2 * 2 + 2 * (4 + 14)]);
  expect(write(true, 2)).toEqual([4, 1, 0, 2 * 4]);
});

describe('writers that reach a home 10 cycles apart, and each keep a line busy for 100,', () => {
  function race(set, addresses = [0, 0, 0]) {
    const bench = on('intervention', { 'network.hopLatency': 5, ...set });
    for (const address of addresses) bench.write(7, address);
    const { clocks } = bench.machine;
    const starts = addresses.map((address, index) => {
      clocks[index + 1] = 1e6 + 10 * index;
      bench.machine.write(index + 1, address);
      // Less the request, the hold and the reply.
      return clocks[index + 1] - 1e6 - 200;
    });
    const { directory, traffic } = bench.counters();
    return [starts, directory.nacks, traffic.total.NDR.messages];
  }

  test('start in turn from a queue', () => {
    expect(race({ 'directory.busy': 'queue' })).toEqual([[0, 100, 200], 0, 0]);
    expect(race({ 'directory.busy': 'queue', 'queue.parkLatency': 120 })[0]).toEqual([0, 130, 230]);
  });

  test('start later after six nacks', () => {
    expect(race({ 'directory.busy': 'nack', 'nack.retry': 60 })).toEqual([[0, 130, 260], 6, 6]);
  });

  test('overlap by default', () => {
    expect(race({})[0]).toEqual([0, 10, 20]);
  });

  test('wait behind those that are parked for another line', () => {
    expect(race({ 'directory.busy': 'queue' }, [0, 64, 0, 0, 64])[0]).toEqual([0, 10, 100, 200, 200]);
  });
});
