import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { createMachine } from '../../../src/machine/index.js';
import { eagerMap, mappingQuality } from '../../../src/machine/policies/placement/mapping/eager-map.js';
import { replay } from '../../../src/studies/replay.js';
import { inPieces } from '../../scratch.js';
import { bench, nodesWith, PAGE, range, repeat } from './harness.js';

const MS = 1e6;
const twoNodes = { nodes: nodesWith(2, 2) };
const matrixOf = (n, at) =>
  range(n).map((a) => range(n).map((b) => (a === b ? 0 : at(Math.min(a, b), Math.max(a, b)))));

describe('the census', () => {
  const visit = (b) => b.touch(0, 0, 60).touch(1, 0, 20).touch(2, 0, 10).touch(3, 0, 10).touch(3, 1, 300);

  test('gives exclusivity and accuracy', () => {
    const placement = { name: 'node 0', create: () => ({ place: () => 0 }) };
    const { machine } = visit(bench({ ...twoNodes, paging: { census: true } }, { policies: { placement } }));
    expect(machine.counters().memory).toMatchObject({
      accuracy: 0.25,
      exclusivity: { plain: 0.8, weighted: 0.9, byNode: 0.95 },
    });
  });

  test('changes no other figure', () => {
    const [plain, counted] = [false, true].map((census) =>
      visit(bench({ ...twoNodes, paging: { census } })).machine.counters(),
    );
    const { accuracy: _, exclusivity: __, ...memory } = counted.memory;
    expect({ ...counted, memory }).toEqual(plain);
  });

  test('shows the oracle moving the misplaced page, and no other', () => {
    const b = visit(bench({ ...twoNodes, placement: 'oracle' }).touch(0, 1));
    expect(b.machine.counter('memory.accuracy')).toBe(100 / 401);
    b.at(100 * MS + 1000).touch(0, 0);
    expect(b.machine.counters().memory).toMatchObject({ accuracy: 1, migrations: 1 });
  });
});

describe('EagerMap', () => {
  test('keeps neighbours together', () => {
    const sharing = matrixOf(16, (a, b) => [0, 8, 4, 2, 1][b - a] ?? 0);
    expect(eagerMap(sharing, [8, 4, 2])).toEqual(range(16).map((task) => task >> 1));
  });

  test('pairs the tasks that share', () => {
    const sharing = matrixOf(4, (a, b) => ({ '02': 10, '13': 10, '01': 1 })[`${a}${b}`] ?? 0);
    const latency = (a, b) => (a >> 1 === b >> 1 ? 1 : 10);
    expect(eagerMap(sharing, [4, 2])).toEqual([0, 2, 1, 3]);
    expect(mappingQuality(sharing, [0, 2, 1, 3], latency)).toBeCloseTo(20.1);
    expect(mappingQuality(sharing, [0, 1, 2, 3], latency)).toBe(3);
  });

  test('gives the first groups the tasks left over', () => {
    expect(
      eagerMap(
        matrixOf(5, () => 0),
        [2],
      ),
    ).toEqual([0, 0, 0, 1, 1]);
  });

  test('finds hidden cliques, and gives every thread a core of its own', () => {
    fc.assert(
      fc.property(fc.shuffledSubarray(range(12), { minLength: 12 }), (seats) => {
        const sharing = matrixOf(12, (a, b) => (seats[a] % 4 === seats[b] % 4 ? 9 : (a + b) % 3));
        const cores = eagerMap(sharing, [12, 4, 2]);
        expect(cores.toSorted((a, b) => a - b)).toEqual(range(12));
        expect(new Set(range(12).map((thread) => `${seats[thread] % 4} ${Math.floor(cores[thread] / 3)}`)).size).toBe(
          4,
        );
      }),
    );
  });
});

describe('lapt', () => {
  test('records a miss, and the scan moves the page', () => {
    const b = bench({ nodes: nodesWith(1, 4, 0, 0), placement: 'lapt' });
    b.touch(0, 0).evict(0).touch(4, 0).touch(1, 0).touch(2, 0).touch(0, 0);
    const history = b.policy.historyOf(0);
    expect(history.sharers).toEqual([0, 2, 1, 4]);
    b.touch(3, 0);
    expect([...b.policy.matrix.rows[3]]).toEqual([1, 1, 1, 0, 1]);
    expect([history.sharers, b.homeOf(0)]).toEqual([[3, 0, 2, 1], 0]);
    b.at(501 * MS).touch(3, 0);
    expect([b.homeOf(0), history.nodes]).toEqual([1, [0, 1, 0, 0]]);
  });

  test('maps threads more often while the mapping changes', () => {
    const b = bench({ ...twoNodes, placement: 'lapt' });
    const changes = [false, true, true, true, true];
    const times = [];
    let ms = 0;
    vi.spyOn(b.policy.mapper, 'remap').mockImplementation(() => changes[times.push(ms) - 1]);
    for (; times.length < changes.length; ms += 12.5) b.at(ms * MS + 1000).touch(0, 0);
    expect(times.slice(1).map((time, i) => time - times[i])).toEqual([350, 175, 87.5, 50]);
  });

  test('drops a miss that comes while the last is being handled', () => {
    const b = bench({ ...twoNodes, placement: 'lapt' });
    b.at(1000).touch(0, 0).at(1100).touch(0, 1).at(1101).touch(0, 2);
    expect(b.machine.counters().placement).toEqual({ events: 2, droppedEvents: 1 });
  });
});

describe('sammu', () => {
  // The thesis's example, with 1 for each 1M.
  const atSixteen = () =>
    bench({ nodes: nodesWith(4, 4), placement: 'sammu', sammu: { counterBits: 5 } })
      .touch(7, 0, 16)
      .evict(7)
      .touch(4, 0, 24)
      .evict(4);

  test('a saturated counter raises the threshold and is recorded', () => {
    const { policy } = atSixteen().touch(3, 0, 32);
    expect(policy.historyOf(0)).toMatchObject({ threshold: 24, sharers: [3, 4] });
    expect([...policy.matrix.rows[3]]).toEqual([0, 0, 0, 0, 1, 0, 0, 1]);
  });

  test('a light user only lowers the threshold', () => {
    const { policy } = atSixteen().touch(3, 0, 4).evict(3);
    expect(policy.historyOf(0)).toMatchObject({ threshold: 13, sharers: [4, 7], nodes: [0, 4] });
  });

  test.each([
    ['ideal', 76],
    ['shift', 70],
  ])('the %s decrease takes 100 to %i', (decrease, threshold) => {
    const b = bench({ ...twoNodes, placement: 'sammu', sammu: { decrease } });
    b.touch(0, 0, 200).evict(0).touch(0, 0, 40).evict(0);
    expect(b.policy.historyOf(0).threshold).toBe(threshold);
  });

  test('the fifth heavy eviction queues the page', () => {
    const b = bench({ ...twoNodes, placement: 'sammu' }).touch(0, 0);
    const { policy } = b;
    const steps = range(5).map(
      () => b.touch(2, 0, 100).evict(2) && [policy.historyOf(0).threshold, policy.queued.has(0)],
    );
    expect(steps).toEqual([50, 75, 87, 93, 96].map((threshold, i) => [threshold, i === 4]));
    expect(
      b
        .at(11 * MS)
        .evict(2)
        .homeOf(0),
    ).toBe(1);
  });
});

describe('ipm', () => {
  const UNIT = 2 ** 13;
  const stay = (b, from, units) =>
    b
      .at(from * UNIT)
      .touch(2, 0)
      .at((from + units) * UNIT)
      .evict(2);
  const fresh = () => bench({ ...twoNodes, placement: 'ipm' }).touch(0, 0);

  test('the fourth stay of 100 units queues the page', () => {
    const b = fresh();
    const { policy } = b;
    const steps = range(4).map(
      (i) => stay(b, 1 + 101 * i, 100) && [...policy.historyOf(0).nodes, policy.queued.has(0)],
    );
    expect(steps).toEqual([227, 326, 424, 521].map((count, i) => [127, count, i === 3]));
  });

  test.each([
    [381, 0],
    [382, 1],
  ])('one stay of %i units leaves the page on node %i', (units, home) => {
    expect(
      stay(fresh(), 1, units)
        .at(11 * MS)
        .evict(2)
        .homeOf(0),
    ).toBe(home);
  });
});

describe('on a replayed trace', () => {
  // Threads t and t + 4 pass a buffer back and forth, and start on different nodes.
  const lines = [];
  repeat(40, (round) =>
    repeat(6 * 16, (step) =>
      repeat(4, (pair) =>
        lines.push(`${pair + 4 * (round % 2)} w ${((pair * 6 + (step >> 4)) * PAGE + (step % 16) * 64).toString(16)}`),
      ),
    ),
  );
  const machine = { extends: 'mapping-4x2', tlb: { entries: 4 } };
  const play = (set) => replay(inPieces(lines.join('\n')), { machine, set, check: true });
  const between = ({ traffic }) => traffic.interNode.DTC.bytes;

  test.each(['oracle', 'lapt', 'sammu', 'ipm'])('%s brings threads that share together', async (placement) => {
    const [mapped, pinned] = [await play({ placement }), await play({ placement, 'paging.threadMapping': false })];
    expect([mapped.findings, pinned.paging.threadMoves]).toEqual([[], 0]);
    expect(mapped.paging.threadMoves).toBeGreaterThan(0);
    expect(between(mapped)).toBeLessThan(between(pinned) / 3);
  });

  test.each(['lapt', 'sammu', 'ipm'])(
    '%s halves the remote reads of private blocks, threads free to move',
    async (placement) => {
      const trace = range(8 * 6 * 16).map((line) => `0 w ${(256 * line).toString(16)}`);
      repeat(30 * 6 * 16, (step) =>
        repeat(8, (thread) => trace.push(`${thread} r ${(thread * 6 * PAGE + 256 * (step % (6 * 16))).toString(16)}`)),
      );
      const set = { placement, 'l1.size': '1KiB', 'llc.size': '4KiB' };
      const { memory } = await replay(inPieces(trace.join('\n')), { machine, set });
      // Under first touch, every read of six of the threads would be remote.
      expect(memory.remote).toBeLessThan((6 * 30 * 6 * 16) / 2);
    },
  );

  test('nodes of unequal size are refused, with the way out', async () => {
    const uneven = { extends: 'flat', nodes: nodesWith(3, 5), placement: 'oracle' };
    await expect(replay(inPieces('0 r 0'), { machine: uneven })).rejects.toThrow('set paging.threadMapping=false');
    expect(() => createMachine({ machine: uneven })).not.toThrow();
  });
});
