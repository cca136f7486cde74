import { expect, onTestFinished, test, vi } from 'vitest';
import { RuntimeTrace } from '../../../src/backends/simulated/engine/runtime-trace.js';
import { add, costly, fill } from './kernels.js';
import { simulate } from './simulate.js';

const TASK_HEAP = 2 ** 29;
const ARRAYS = 2 ** 30;

/** The runtime's accesses, in order. */
async function traced(options, program) {
  const accesses: any[] = [];
  const issued = (core, address, _, write) => address < ARRAYS && accesses.push({ core, address, write });
  await simulate({ machine: 'flat', fidelity: 'footprint', observers: [{ issued }], ...options }, program);
  return accesses;
}

/** One writer, and five readers that wait for it. */
function fanOut(rt) {
  const x = rt.array(Float64Array, 8);
  rt.spawn(fill, { value: 0, y: x });
  for (let i = 0; i < 5; i++) rt.spawn(add, { x, y: rt.array(Float64Array, 8) });
}

function usesOfFirstHeader(accesses) {
  const uses = accesses.filter(({ address }) => address === accesses[0].address);
  return { reads: uses.filter(({ write }) => !write).length, writes: uses.filter(({ write }) => write).length };
}

test("an edge is a store to its predecessor's list, or a load if that task has ended", async () => {
  // Of itself, a header is filled, released, moved within its queue, read and closed.
  expect(usesOfFirstHeader(await traced({ workers: 1 }, fanOut))).toEqual({ reads: 1, writes: 4 + 5 });
  const slowly = { workers: 2, set: { 'runtime.create': 100_000 } };
  expect(usesOfFirstHeader(await traced(slowly, fanOut))).toEqual({ reads: 1 + 5, writes: 4 });
});

test('whoever ends a task writes the cell and the count of each successor that exists by then', async () => {
  const afterClosing = async (flops) => {
    const accesses = await traced({ workers: 2, set: { 'runtime.create': 100_000 } }, (rt) => {
      const x = rt.array(Float64Array, 8);
      rt.spawn(costly, { cost: { flops }, x });
      // A second predecessor keeps the successor from being queued.
      rt.spawn(costly, { cost: { flops: 1e7 }, x });
      rt.spawn(fill, { value: 0, y: x });
    });
    const own = accesses.filter(({ core }) => core === 1);
    const rest = own.slice(own.findLastIndex(({ address }) => address === accesses[0].address) + 1);
    const successor = accesses.filter(({ core, address }) => core === 0 && address > TASK_HEAP + 2 ** 20);
    const header = Math.max(...successor.map(({ address }) => address)) - 64;
    return rest.slice(0, 2).map(({ address }) => address - header);
  };
  expect(await afterClosing(1e6)).toEqual([64, 0]);
  expect(await afterClosing(0)).not.toContain(0);
});

test('the dependence map grows with the rows of a block', async () => {
  const blocks = async (rows) => {
    const accesses = await traced({ workers: 1 }, (rt) => {
      const y = rt.array(Float64Array, 16 * rows).block({ row: 0, col: 0, rows, cols: 8, stride: 16 });
      rt.spawn(fill, { value: 0, y });
    });
    return accesses.filter(({ address }) => address < TASK_HEAP).length;
  };
  // A row adds two segments of 24 bytes with index entries of 12, and a list cell of 12. The hash table is full by then.
  const perRow = ((await blocks(4096)) - (await blocks(2048))) / 2048;
  expect(perRow).toBeCloseTo((2 * (24 + 12) + 12) / 64, 1);
});

test('spawn waits before the records of tall blocks fill the memory', async () => {
  const timeInSpawn = async () => {
    const { result } = await simulate({ machine: 'flat', fidelity: 'footprint' }, (rt) => {
      const y = rt.array(Float64Array, 8);
      for (let i = 0; i < 100; i++) rt.spawn(fill, { value: 0, y });
      return rt.report().cycles;
    });
    return result;
  };
  expect(await timeInSpawn()).toBe(0);
  // As if each task had a million rows.
  const spy = vi.spyOn(RuntimeTrace.prototype, 'heldBlocks', 'get').mockImplementation(function () {
    return this.creations.heldBlocks * 2 ** 17;
  });
  onTestFinished(() => spy.mockRestore());
  expect(await timeInSpawn()).toBeGreaterThan(0);
});
