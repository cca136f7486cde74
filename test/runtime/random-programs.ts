import fc from 'fast-check';
import { expect } from 'vitest';
import { anything, argumentsFor, MODES, positions, work } from './random-kernel.mjs';

const ARRAYS = 2;
const STRIDE = 6;
const LENGTH = 6 * STRIDE;

/** What a child may do with each kind of its parent's regions, and still give one result in every allowed order. */
const CHILD_MODES = {
  in: ['in'],
  out: MODES,
  inout: MODES,
  commutative: ['commutative', 'concurrent', 'sum'],
  concurrent: ['concurrent'],
  sum: MODES,
  max: MODES,
};

const choice = fc.nat(5039);
const rawAccess = fc.record({
  of: choice,
  mode: choice,
  block: fc.boolean(),
  a: choice,
  b: choice,
  c: choice,
  d: choice,
});

/** A random range or block inside `outer`, relative to its first element. */
function partOf(outer, { block, a, b, c, d }) {
  const inSpan = (length, x, y) => [x % length, 1 + (y % (length - (x % length)))];
  if (outer.cols === 0) return { start: 0, rows: 1, cols: 0, stride: 0 };
  const grid = outer.rows > 1 ? outer : { rows: Math.floor(outer.cols / STRIDE), cols: STRIDE };
  if (outer.rows === 1 && (!block || grid.rows === 0)) {
    const [start, cols] = inSpan(outer.cols, a, b);
    return { start, rows: 1, cols: c % 12 === 0 ? 0 : d % 2 ? cols : Math.min(cols, 3), stride: 0 };
  }
  const [row, rows] = inSpan(grid.rows, a, b);
  const [col, cols] = inSpan(grid.cols, c, d);
  return { start: row * STRIDE + col, rows, cols, stride: STRIDE };
}

function rawTask(depth, failing) {
  return fc.record({
    seed: fc.integer(),
    throws: failing ? fc.nat(14).map((n) => n === 7) : fc.constant(false),
    accesses: fc.array(rawAccess, { minLength: 1, maxLength: 3 }),
    children:
      depth === 0
        ? fc.constant([])
        : fc.oneof({ arbitrary: fc.constant([]), weight: 3 }, fc.array(rawTask(depth - 1, failing), { maxLength: 4 })),
  });
}

function shape(raw, outers) {
  const accesses = raw.accesses.map((access) => {
    const of = access.of % outers.length;
    const modes = CHILD_MODES[outers[of].mode];
    return { of, mode: modes[access.mode % modes.length], ...partOf(outers[of], access) };
  });
  return { ...raw, accesses, children: raw.children.map((child) => shape(child, accesses)) };
}

const WHOLE_ARRAYS = Array.from({ length: ARRAYS }, () => ({ mode: 'inout', rows: 1, cols: LENGTH }));

/** Tasks of every mode on overlapping ranges and blocks, with children, priorities, hints and waits on regions. */
export function programs({ depth = 2, failing = false, waits = !failing } = {}) {
  const step = fc.record({
    task: rawTask(depth, failing).map((raw) => shape(raw, WHOLE_ARRAYS)),
    priority: fc.option(fc.integer({ min: -2, max: 2 }), { nil: undefined, freq: 2 }),
    node: fc.option(choice, { nil: undefined, freq: 2 }),
    wait: waits ? fc.nat(9).map((n) => n === 5) : fc.constant(false),
  });
  return fc.array(step, { maxLength: 24, size: 'max' });
}

const SHARED_KINDS = { in: 'in', commutative: 'commutative', concurrent: 'concurrent', sum: 'reduce', max: 'reduce' };

/** By brute force, element by element. `cellsOf(task, i)` names the elements of the task's i-th access. */
export function conflict(one, other, cellsOf = (task, i) => cellsIn(task.accesses[i], `${task.accesses[i].of}`, 0)) {
  return one.accesses.some((a, i) =>
    other.accesses.some((b, j) => {
      if (SHARED_KINDS[a.mode] && SHARED_KINDS[a.mode] === SHARED_KINDS[b.mode]) return false;
      const cells = cellsOf(one, i);
      return cellsOf(other, j).some((cell) => cells.includes(cell));
    }),
  );
}

function cellsIn(access, memory, origin) {
  return positions(access).map((at) => `${memory}:${origin + access.start + at}`);
}

/** The oracle: runs sibling tasks one by one on plain arrays, skipping those that conflict with a spoiled one. */
class Serial {
  readonly spoiled = [];

  constructor(
    readonly outers,
    readonly counts,
  ) {}

  run(task) {
    const { outers, counts } = this;
    const cellsOf = ({ accesses }, i) => {
      const outer = outers[accesses[i].of];
      return cellsIn(accesses[i], counts.memories.indexOf(outer.buffer), outer.byteOffset / 4);
    };
    if (this.spoiled.some((earlier) => conflict(earlier, task, cellsOf))) {
      counts.skipped++;
      this.spoiled.push(task);
    } else if (!this.execute(task)) {
      this.spoiled.push(task);
    }
  }

  execute(task) {
    const { counts } = this;
    counts.runs++;
    if (task.throws) {
      counts.failed++;
      counts.skipped += task.children.length;
      return false;
    }
    const targets = task.accesses.map(({ of, start }) => this.outers[of].subarray(start));
    const views = task.accesses.map(({ mode }, i) => {
      if (SHARED_KINDS[mode] !== 'reduce') return targets[i];
      const copy = new Int32Array(LENGTH).fill(mode === 'sum' ? 0 : -(2 ** 31));
      counts.memories.push(copy.buffer);
      return copy;
    });
    work(task, views);
    const children = new Serial(views, counts);
    for (const child of task.children) children.run(child);
    if (children.spoiled.length > 0) return false;
    for (const mode of ['sum', 'max']) {
      for (const [i, access] of task.accesses.entries()) {
        if (access.mode !== mode) continue;
        for (const at of positions(access)) {
          targets[i][at] = mode === 'sum' ? targets[i][at] + views[i][at] : Math.max(targets[i][at], views[i][at]);
        }
      }
    }
    return true;
  }
}

/** Runs the program on the runtime and on the oracle, and compares them at every wait. */
export async function expectSerialResult(rt, program) {
  const arrays = WHOLE_ARRAYS.map(() => rt.array(Int32Array, LENGTH));
  const runs = rt.array(Int32Array, 1);
  const expected = WHOLE_ARRAYS.map(() => new Int32Array(LENGTH));
  const counts = { runs: 0, failed: 0, skipped: 0, memories: expected.map(({ buffer }) => buffer) };
  const serial = new Serial(expected, counts);
  const before = rt.report();
  for (const { task, priority, node, wait } of program) {
    const regions = task.accesses.map(({ of, start, rows, cols, stride }) =>
      stride === 0
        ? arrays[of].range(start, start + cols)
        : arrays[of].block({ row: Math.floor(start / stride), col: start % stride, rows, cols, stride }),
    );
    rt.spawn(anything, argumentsFor(task, regions, runs), { priority, node: node && node % rt.nodes });
    serial.run(task);
    if (!wait) continue;
    await rt.taskwait(regions[0]);
    const [access] = task.accesses;
    const read = (data) => positions(access).map((at) => data[access.start + at]);
    expect(read(arrays[access.of].data)).toEqual(read(expected[access.of]));
  }
  if (counts.failed > 0) await expect(rt.taskwait()).rejects.toThrow('as planned');
  else await rt.taskwait();
  expect(arrays.map(({ data }) => [...data])).toEqual(expected.map((data) => [...data]));
  const after = rt.report();
  expect([runs.data[0], after.failed - before.failed, after.skipped - before.skipped]).toEqual([
    counts.runs,
    counts.failed,
    counts.skipped,
  ]);
  for (const array of [...arrays, runs]) array.free();
}
