import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { resolveMachine } from '../../../src/machine/index.js';
import { Machine } from '../../../src/machine/machine.js';
import { range } from './harness.js';
import { fillFrom, gather, stencil, visit } from './kernels.js';

async function simulate(machine, program): Promise<any> {
  const rt = await createRuntime({
    backend: 'sim',
    machine: { extends: 'flat', placement: 'tafe', ...machine },
    timeline: true,
  });
  try {
    await program(rt);
    await rt.taskwait();
    return rt.report();
  } finally {
    await rt.close();
  }
}

function filled(rt, values, Type: any = Int32Array) {
  const array = rt.array(Type, values.length);
  array.data.set(values);
  return array;
}

const span = (region) => [region.footprint().start, region.footprint().start + region.footprint().length];
const nodesOf = ({ timeline }) => timeline.worker.map((worker) => timeline.workerNodes[worker]);
const twoNodes = { cores: 2, numa: { nodes: 2 } };

test("the paper's graph has its extents, and two false positives", async () => {
  // An element is a page, so that the estimate is judged element by element.
  const { placement } = await simulate({ ...twoNodes, lineSize: 4, pageSize: 4 }, (rt) => {
    const nodes = filled(rt, [0, 2, 4, 6, 8]);
    const edges = filled(rt, [2, 3, 0, 1, 4, 5, 8, 9]);
    const cost = rt.array(Int32Array, 10);
    const spans = [0, 2].map((first) => {
      const own = nodes.range(first, first + 3);
      const args = { nodes: own, edges: edges.indirectRange(own), cost: undefined };
      args.cost = cost.indirect(args.edges);
      rt.spawn(visit, args);
      return [span(args.edges), span(args.cost)];
    });
    expect(spans).toEqual([
      [
        [0, 4],
        [0, 4],
      ],
      [
        [4, 8],
        [4, 10],
      ],
    ]);
  });
  expect(placement).toMatchObject({
    falsePositives: 2,
    falseNegatives: 0,
    estimateAccuracy: 1 - 2 / (2 * 23),
    extents: 4,
  });
});

test('a stencil on four nodes makes 6 remote accesses', async () => {
  const report = await simulate({ numa: { nodes: 4 }, network: { kind: 'ring' } }, (rt) => {
    const data = rt.array(Int32Array, 4096);
    for (const block of range(16)) {
      const [first, last] = [Math.max(0, 256 * block - 1), Math.min(4096, 256 * block + 257)];
      rt.spawn(stencil, { from: 256 * block - first, data: data.range(first, last) });
    }
  });
  expect(nodesOf(report)).toEqual(range(16).map((block) => block >> 2));
  expect(report.placement).toMatchObject({ remoteAccesses: 6, falsePositives: 0, falseNegatives: 0 });
});

test('a page goes to the node nearest all its users, even one that does not use it', () => {
  const config = resolveMachine({
    extends: 'flat',
    cores: 9,
    numa: { nodes: 9 },
    network: { kind: 'mesh' },
    placement: 'tafe',
  });
  const { placement }: any = new Machine(config, { driver: 'tasks' }).hardware;
  for (const node of [1, 3, 5, 7]) placement.claim(0, 64, node);
  expect(placement.place(0, 1, 1)).toBe(4);
});

test.each([
  ['host', 64],
  ['device', 32],
  ['hardware', (20 + 63) / 2],
])('%s tracking takes %d cycles for 64 indices, and 65,536 extents fill 9,363 lines', (tracking, cycles) => {
  const config = resolveMachine({ extends: 'flat', ...twoNodes, placement: 'tafe', tafe: { tracking } });
  const { placement }: any = new Machine(config, { driver: 'tasks' }).hardware;
  expect(new Set(range(65_536).map(() => placement.track(64)))).toEqual(new Set([cycles]));
  expect(placement.counters().extentTableBytes).toBe(599_232);
});

test('an extent waits for the task that writes its indices', async () => {
  const { placement } = await simulate(twoNodes, (rt) => {
    const index = rt.array(Int32Array, 8);
    const x = rt.array(Int32Array, 4096);
    rt.spawn(fillFrom, { first: 3072, data: index }, { node: 0 });
    rt.spawn(gather, { index, x: x.indirect(index) }, { node: 1 });
  });
  expect(placement).toMatchObject({ falsePositives: 0, falseNegatives: 0 });
});

test.each(['tafe', 'first-touch'])('under %s a task goes to the pages that its indices name', async (placement) => {
  const report = await simulate({ ...twoNodes, placement }, async (rt) => {
    const x = rt.array(Int32Array, 2048);
    for (const node of [0, 1])
      rt.spawn(fillFrom, { first: 0, data: x.range(1024 * node, 1024 * node + 1024) }, { node });
    await rt.taskwait();
    for (const index of [filled(rt, [1500, 1600]), filled(rt, [5, 9])])
      rt.spawn(gather, { index, x: x.indirect(index) });
  });
  expect(nodesOf(report)).toEqual([0, 1, 1, 0]);
});

describe('an indirect region', () => {
  test('spans what its relation gives, within its array', () =>
    simulate(twoNodes, (rt) => {
      const x = rt.array(Float64Array, 100);
      const index = filled(rt, [7, 3, 20]);
      const big = filled(rt, [4n, 6n], BigInt64Array);
      const regions = [
        x.indirect(index, { scale: 2, offset: 1 }),
        x.indirect(index, { scale: -10, offset: 120 }),
        x.indirect(index.range(1, 1)),
        x.indirect(big),
        x.indirectRange(index.range(0, 2), index.range(2, 3)),
      ];
      expect(regions.map(span)).toEqual([
        [7, 42],
        [0, 91],
        [0, 0],
        [4, 7],
        [3, 20],
      ]);
    }));

  test('orders tasks as its whole array does', async () => {
    const { edges } = await simulate(twoNodes, (rt) => {
      const x = rt.array(Int32Array, 100);
      const index = filled(rt, [1]);
      rt.spawn(fillFrom, { first: 0, data: x.range(90, 100) });
      rt.spawn(gather, { index, x: x.indirect(index) });
    });
    expect(edges).toBe(1);
  });

  test('with bad indices is refused at spawn, by name', () =>
    simulate(twoNodes, (rt) => {
      const x = rt.array(Int32Array, 8, { name: 'x' });
      const spawn = (region) => () => rt.spawn(gather, { index: x, x: region });
      expect(spawn(x.indirect(x.data))).toThrow(
        'argument "x": indirect region of array "x" needs its indices as an array',
      );
      expect(spawn(x.indirect(rt.array(Float32Array, 1)))).toThrow('needs indices of an integer type');
      expect(spawn(x.indirect(x, { scale: 0.5 }))).toThrow('needs a whole scale and offset');
      expect(spawn(x.indirectRange(x.range(0, 9)))).toThrow('has bad indices: range [0, 9)');
    }));
});
