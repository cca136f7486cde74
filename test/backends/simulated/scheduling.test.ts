import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TurnHeap } from '../../../src/backends/simulated/engine/turn-heap.js';
import { costly, fill } from './kernels.js';
import { SMALL_BULLION, simulate } from './simulate.js';

/** Independent tasks of a million cycles each on `bullion-s`. */
function spawnLong(rt, count, options?) {
  const x = rt.array(Float64Array, 1);
  for (let i = 0; i < count; i++) rt.spawn(costly, { cost: { flops: 16e6 }, x }, options);
}

const nodesUsed = ({ timeline }) => [...new Set(timeline.worker.map((worker) => timeline.workerNodes[worker]))].sort();

describe('simulated workers', () => {
  it('are spread evenly over the nodes, and work side by side', async () => {
    const report = await simulate({ ...SMALL_BULLION, workers: 8, regime: 'dft' }, (rt) => spawnLong(rt, 24));
    expect(report.cores.map(({ reads }) => reads > 0)).toEqual(Array.from({ length: 16 }, (_, core) => core % 2 === 0));
    expect(report.cycles / 1e6).toBeCloseTo(3, 0);
  });

  it.each([
    ['none', [2]],
    ['nearest', [2, 3]],
    ['all', [0, 1, 2, 3, 4, 5, 6, 7]],
  ])('with reach %s steal for nodes %j', async (reach, nodes) => {
    const options = { ...SMALL_BULLION, timeline: true, steal: { reach } };
    expect(nodesUsed(await simulate(options, (rt) => spawnLong(rt, 32, { node: 2 })))).toEqual(nodes);
  });

  it('steal only after the delay', async () => {
    const options = { ...SMALL_BULLION, timeline: true, steal: { delay: 100 } };
    const { timeline } = await simulate(options, (rt) => spawnLong(rt, 4, { node: 2 }));
    const stolenAt = timeline.start.filter((_, row) => timeline.stolenFrom[row] === 2);
    // 100 µs at 2.5 GHz.
    expect(stolenAt.map((cycle) => Math.floor(cycle / 10_000))).toEqual([25, 25]);
  });

  it('wait for the main thread to create each task, and for the taskwait before it', async () => {
    const options = { machine: 'flat', set: { 'runtime.create': 50_000 }, timeline: true };
    const { timeline } = await simulate(options, async (rt) => {
      const x = rt.array(Float64Array, 1);
      for (let i = 0; i < 3; i++) rt.spawn(costly, { cost: { flops: i === 1 ? 2e6 : 0 }, x });
      await rt.taskwait();
      rt.spawn(costly, { cost: {}, x });
    });
    expect(timeline.start.map((cycle) => Math.floor(cycle / 50_000))).toEqual([1, 2, 3, 23]);
  });

  it('find pages interleaved under DI, and where they were first touched otherwise', async () => {
    const placed = async (regime) => {
      const { memory } = await simulate({ ...SMALL_BULLION, regime }, (rt) => {
        rt.spawn(fill, { value: 1, y: rt.array(Float64Array, 512 * 128) });
      });
      // The runtime's own pages are fewer than 16.
      return memory.nodes.map(({ bytes }) => Math.floor(bytes / 4096 / 16)).sort();
    };
    expect(await placed('di')).toEqual([1, 1, 1, 1, 1, 1, 1, 1]);
    expect(await placed('dft')).toEqual([0, 0, 0, 0, 0, 0, 0, 8]);
  });
});

describe('the heap of turns', () => {
  it('always has the two earliest times first', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(3), fc.nat(8), fc.nat(20)), { size: 'medium' }), (steps) => {
        const heap = new TurnHeap(9);
        const times = new Map<number, number>();
        for (const [kind, worker, time] of steps) {
          if (!times.has(worker)) heap.add(worker, times.set(worker, time).get(worker) as number);
          else if (kind === 0) heap.hasten(worker, times.set(worker, Math.min(time, times.get(worker) ?? 0)) && time);
          else if (kind === 1) times.delete(heap.first) && heap.removeFirst();
          else heap.delayFirst(times.set(heap.first, heap.firstTime + time).get(heap.first) as number);
          const [first = Infinity, second = Infinity] = [...times.values()].sort((a, b) => a - b);
          expect([heap.firstTime, heap.secondTime, times.get(heap.first) ?? Infinity]).toEqual([first, second, first]);
        }
      }),
    );
  });
});
