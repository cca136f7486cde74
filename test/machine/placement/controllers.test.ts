import { describe, expect, test } from 'vitest';
import { createMachine } from '../../../src/machine/index.js';
import { bench, messagesOf, nodesWith, PAGE, range, repeat } from './harness.js';

/** Adds to what a controller has served, as if other cores had been at work. */
function load({ machine }, node, { hitRate = 0, delay = 0, conflicts = 0 }) {
  const tally = machine.hardware.memory.dram.tallies[node];
  tally.rowHits += 1e6 * hitRate;
  tally.rowEmpty += 1e6 * (100 - hitRate);
  tally.rowConflicts += conflicts;
  tally.requests += 1e8;
  tally.queueCycles += 1e8 * delay;
}

const ring = (...cores) => ({ nodes: nodesWith(...cores), network: { kind: 'ring' }, dram: { banks: 4 } });

test('rows A, A, B on a cold bank are empty, a hit and a conflict', () => {
  const machine = createMachine({ machine: 'flat', set: { 'dram.banks': 1, 'dram.rowSize': 4096 } });
  const latencies = [0, 64, 4096].map((address) => {
    const before = machine.clocks[0];
    machine.read(0, address);
    return machine.clocks[0] - before;
  });
  expect(machine.counters().memory).toMatchObject({ rowEmpty: 1, rowHits: 1, rowConflicts: 1, energy: 64 });
  expect(latencies.map((cycles) => cycles - latencies[1])).toEqual([30, 0, 60]);
});

test('a bank that is changing rows holds up its own requests only', () => {
  const waitOf = (secondRow) => {
    const machine = createMachine({ machine: 'flat', set: { 'dram.banks': 2, 'dram.rowSize': 64, quantum: 0 } });
    machine.read(0, 0);
    machine.read(1, secondRow * 64);
    return machine.counter('memory.queueCycles');
  };
  expect([waitOf(1), waitOf(3)]).toEqual([0, 30]);
});

describe('adaptive-first-touch', () => {
  // Core 0 is 1 and 3 hops from the nodes with memory.
  const fresh = () => bench({ ...ring(-1, 1, -1, 1, -1, -1, -1, -1), placement: 'adaptive-first-touch' });

  test('weighs load, row hits and hops', () => {
    const b = fresh();
    load(b, 1, { delay: 100, hitRate: 50 });
    load(b, 3, { delay: 20, hitRate: 40 });
    expect([1, 3].map((node) => b.policy.costOf(node, 0))).toEqual([2100, 1300]);
    expect(b.touch(0, 0).homeOf(0)).toBe(3);
  });

  test('takes the nearest of idle controllers', () => {
    expect([fresh().touch(0, 0).homeOf(0), fresh().touch(4, 0).homeOf(0)]).toEqual([1, 3]);
  });

  test.each([
    [3000, 1],
    [6000, 2],
  ])('a fault %i cycles after choices 1, 1, 0, 1, 2 goes to %i', (gap, home) => {
    const b = bench({ ...ring(1, 1, 1), placement: 'adaptive-first-touch' });
    for (const [page, best] of [1, 1, 0, 1, 2].entries()) {
      for (const [node, tally] of b.machine.hardware.memory.dram.tallies.entries()) {
        Object.assign(tally, { rowEmpty: 1e6, requests: 1e6, queueCycles: node === best ? 0 : 1e9 });
      }
      expect(
        b
          .at(1e4 * (page + 1))
          .touch(0, page)
          .homeOf(page),
      ).toBe(best);
    }
    expect(
      b
        .at(5e4 + gap)
        .touch(0, 9)
        .homeOf(9),
    ).toBe(home);
  });

  test('relieves a controller that one core would fill: latency falls, and the network has more of it', () => {
    const [nearest, adaptive] = ['first-touch', 'adaptive-first-touch'].map((placement) => {
      const misses = [];
      const observers = [
        { accessed: ({ write, level, cycles }) => !write && level === 'memory' && misses.push(cycles) },
      ];
      const set = { placement, 'llc.size': '32KiB', 'l1.size': '1KiB' };
      const machine = createMachine({ machine: 'controllers-4', set, observers });
      repeat(64 * 64, (line) => machine.write(0, line * 64));
      machine.clocks.fill(machine.clocks[0]);
      const before = machine.counters().memory;
      repeat(2 * 256, (step) => repeat(16, (core) => machine.read(core, core * 4 * PAGE + (step % 256) * 64)));
      const after = machine.counters().memory;
      const grown = (name) => after[name] - before[name];
      const latency = misses.reduce((sum, cycles) => sum + cycles) / misses.length;
      return {
        latency,
        controllerShare: (grown('queueCycles') + grown('serviceCycles')) / grown('requests') / latency,
      };
    });
    expect(adaptive.latency).toBeLessThan(nearest.latency / 2);
    expect(adaptive.controllerShare).toBeLessThan(nearest.controllerShare);
  });
});

describe('controller-migration', () => {
  const EPOCH = 1e7;

  /** Twelve pages on node 0, last used in order. `endEpoch` gives each node its figures, and lets the moves happen. */
  function twelvePages(options = {}) {
    const controllerMigration = { epoch: EPOCH, load: 0, rowHits: 0, ...options };
    const b = bench({ ...ring(1, 1, 1, 1, -1, -1, -1, -1), placement: 'controller-migration', controllerMigration });
    repeat(12, (page) => b.touch(0, page));
    let epochs = 0;
    const endEpoch = (byNode) => {
      for (const [node, figures] of Object.entries(byNode)) load(b, node, figures);
      b.at(++epochs * (EPOCH + 1e5)).touch(0, 11, 10);
      return range(12).map(b.homeOf);
    };
    endEpoch({ 0: { hitRate: 60 } });
    return { ...b, endEpoch };
  }
  const falling = { 0: { hitRate: 50 }, 1: { conflicts: 9 }, 2: { conflicts: 3, hitRate: 90 }, 3: { conflicts: 4 } };
  const tenMoved = [...range(10).map(() => 2), 0, 0];

  test('a fall from 60 to 57 moves nothing', () => {
    expect(twelvePages().endEpoch({ 0: { hitRate: 57 } })).toEqual(range(12).map(() => 0));
  });

  test('a fall from 60 to 50 moves the ten coldest pages to the cheapest controller', () => {
    const b = twelvePages();
    expect(b.endEpoch(falling)).toEqual(tenMoved);
    expect(b.machine.counters().paging).toMatchObject({ copiedLines: 640, shootdownCycles: 50_000 });
    expect(b.machine.counter('traffic.interNode.DWB.messages')).toBe(640);
  });

  test('a moved page stays for two epochs', () => {
    const b = twelvePages();
    b.endEpoch(falling);
    expect([70, 50, 30].map((hitRate) => b.endEpoch({ 2: { hitRate } })[0] === 2)).toEqual([true, true, false]);
  });

  test('lazy copying sends the same messages, and stalls cores less', () => {
    const [lazy, eager] = [true, false].map((isLazy) => {
      const b = twelvePages({ lazy: isLazy });
      b.endEpoch(falling);
      return b.machine.counters();
    });
    expect(messagesOf(lazy.traffic.total)).toBe(messagesOf(eager.traffic.total));
    expect(lazy.paging.cycles.migrations).toBeLessThan(eager.paging.cycles.migrations);
  });
});

test('origin-counters moves a page on the fourth miss, and a stale TLB entry pays once', () => {
  const b = bench({ nodes: nodesWith(1, 1, 1), placement: 'origin-counters', originCounters: { threshold: 4 } });
  const { machine } = b;
  const costOf = (core, line) => {
    const before = machine.counters();
    machine.read(core, line * 64);
    const after = machine.counters();
    return [messagesOf(after.traffic.total) - messagesOf(before.traffic.total), after.tlb.misses - before.tlb.misses];
  };
  machine.read(0, 0);
  machine.read(2, 64);
  // The home has asked once, so it takes five misses to lead by four.
  expect(range(5).map((line) => costOf(1, 2 + line) && b.homeOf(0))).toEqual([0, 0, 0, 0, 1]);
  // The old frame is kept while a TLB maps it.
  expect(machine.counters().memory.nodes.map(({ bytes }) => bytes)).toEqual([PAGE, PAGE, 0]);
  expect([costOf(2, 10), costOf(2, 11)]).toEqual([
    [4, 1],
    [2, 0],
  ]);
  costOf(0, 12);
  expect(machine.counters().memory.nodes.map(({ bytes }) => bytes)).toEqual([0, PAGE, 0]);
  // The new home has been idle, and these are node 2's third and fourth misses.
  expect(range(2).map((line) => costOf(2, 13 + line) && b.homeOf(0))).toEqual([1, 2]);
  expect(machine.counters().paging).toMatchObject({ shootdowns: 0, poisonedAccesses: 2 });
});
