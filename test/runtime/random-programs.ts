import fc from 'fast-check';
import { expect } from 'vitest';
import { argumentsFor, kernelFor, MODES, positions, startsEarly, work } from './random-kernel.mjs';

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
  scratch: MODES,
};

const choice = fc.nat(5039);
const rawAccess = fc.record({
  of: choice,
  mode: choice,
  block: fc.boolean(),
  weak: fc.nat(2).map((n) => n === 2),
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
    scratch: fc.nat(3).map((n) => n === 3),
    throws: failing ? fc.nat(14).map((n) => n === 7) : fc.constant(false),
    accesses: fc.array(rawAccess, { minLength: 1, maxLength: 3 }),
    children:
      depth === 0
        ? fc.constant([])
        : fc.oneof({ arbitrary: fc.constant([]), weight: 3 }, fc.array(rawTask(depth - 1, failing), { maxLength: 4 })),
  });
}

function shape(raw, outers, isPlain) {
  const accesses = raw.accesses.map((access) => {
    const of = access.of % outers.length;
    const modes = CHILD_MODES[outers[of].mode];
    const mode = modes[access.mode % modes.length];
    const weak = !isPlain && access.weak && ['in', 'out', 'inout'].includes(mode);
    return { of, mode, weak, ...partOf(outers[of], access) };
  });
  if (raw.scratch && !isPlain)
    accesses.push({ of: 0, mode: 'scratch', start: 0, rows: 1, cols: 2 * STRIDE, stride: 0 });
  return { ...raw, accesses, children: raw.children.map((child) => shape(child, accesses, isPlain)) };
}

const WHOLE_ARRAYS = Array.from({ length: ARRAYS }, () => ({ mode: 'inout', rows: 1, cols: LENGTH }));

/**
 * Tasks of every mode on overlapping ranges and blocks, with children, priorities, hints and waits on regions. Unless they
 * are `plain`, they also have weak regions, scratch storage, results, signals and replays.
 */
export function programs({ depth = 2, failing = false, waits = !failing, plain = false } = {}) {
  const rarely = (arbitrary, freq) =>
    plain ? fc.constant(undefined) : fc.oneof({ arbitrary: fc.constant(undefined), weight: freq }, arbitrary);
  const step = fc.record({
    task: rawTask(depth, failing).map((raw) => shape(raw, WHOLE_ARRAYS, plain)),
    submit: rarely(fc.constant(true), 3),
    signal: rarely(fc.constantFrom('quiet', failing ? 'aborted' : 'quiet'), 6),
    replay: rarely(fc.record({ steps: fc.integer({ min: 1, max: 8 }), times: fc.nat(14) }), 9),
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
      if (a.mode === 'scratch' || b.mode === 'scratch') return false;
      if (SHARED_KINDS[a.mode] && SHARED_KINDS[a.mode] === SHARED_KINDS[b.mode]) return false;
      const cells = cellsOf(one, i);
      return cellsOf(other, j).some((cell) => cells.includes(cell));
    }),
  );
}

function cellsIn(access, memory, origin) {
  return positions(access).map((at) => `${memory}:${origin + access.start + at}`);
}

/**
 * The oracle: runs sibling tasks one by one on plain arrays, skipping those that conflict with a spoiled one. `barred` are
 * the elements of their parent's weak regions that a spoiled task had before.
 */
class Serial {
  /** The accesses of the tasks that failed or did not run. */
  readonly spoiled = [];

  constructor(
    readonly outers,
    readonly counts,
    readonly barred = new Set(),
  ) {}

  /** Gives the task's result, or undefined if it has none. */
  run(task, isCancelled = false) {
    const { outers, counts } = this;
    const accesses = task.accesses
      .filter(({ mode }) => mode !== 'scratch')
      .map((access) => {
        const outer = outers[access.of];
        const cells = cellsIn(access, counts.memories.indexOf(outer.buffer), outer.byteOffset / 4);
        return { kind: SHARED_KINDS[access.mode], cells, waits: !(access.weak && startsEarly(task)) };
      });
    const barredIn = ({ kind, cells }) =>
      cells.filter(
        (cell) =>
          this.barred.has(cell) ||
          this.spoiled.some((other) => !(kind && kind === other.kind) && other.cells.includes(cell)),
      );
    const barred = new Set(accesses.flatMap(barredIn));
    let result;
    if (isCancelled) counts.cancelled++;
    else if (accesses.some((access) => access.waits && barredIn(access).length > 0)) counts.skipped++;
    else result = this.execute(task, barred);
    if (result === undefined) this.spoiled.push(...accesses);
    return result;
  }

  execute(task, barred) {
    const { counts } = this;
    counts.runs++;
    if (task.throws) {
      counts.failed++;
      counts.skipped += task.children.length;
      return undefined;
    }
    const targets = task.accesses.map(({ of, start }) => this.outers[of].subarray(start));
    const views = task.accesses.map(({ mode }, i) => {
      if (SHARED_KINDS[mode] !== 'reduce' && mode !== 'scratch') return targets[i];
      const copy = new Int32Array(LENGTH).fill(mode === 'max' ? -(2 ** 31) : 0);
      counts.memories.push(copy.buffer);
      return copy;
    });
    const result = work(task, views);
    const children = new Serial(views, counts, barred);
    const results = task.children.map((child) => children.run(child));
    if (results.includes(undefined) || barred.size > 0) return undefined;
    for (const mode of ['sum', 'max']) {
      for (const [i, access] of task.accesses.entries()) {
        if (access.mode !== mode) continue;
        for (const at of positions(access)) {
          targets[i][at] = mode === 'sum' ? targets[i][at] + views[i][at] : Math.max(targets[i][at], views[i][at]);
        }
      }
    }
    return result;
  }
}

const mayFail = ({ throws, children }) => throws || children.some(mayFail);
const waitingForAll = (task) => ({ ...task, accesses: task.accesses.map((access) => ({ ...access, weak: false })) });

/** Runs the program on the runtime and on the oracle, and compares them at every wait. */
export async function expectSerialResult(rt, program) {
  const arrays = WHOLE_ARRAYS.map(() => rt.array(Int32Array, LENGTH));
  const runs = rt.array(Int32Array, 1);
  const expected = WHOLE_ARRAYS.map(() => new Int32Array(LENGTH));
  const counts = { runs: 0, failed: 0, skipped: 0, cancelled: 0, memories: expected.map(({ buffer }) => buffer) };
  const serial = new Serial(expected, counts);
  const signals = { quiet: new AbortController().signal, aborted: AbortSignal.abort() };
  const [results, expectedResults] = [[], []];
  const before = rt.report();
  const regionsOf = (task) =>
    task.accesses.map(({ of, start, rows, cols, stride }) =>
      stride === 0
        ? arrays[of].range(start, start + cols)
        : arrays[of].block({ row: Math.floor(start / stride), col: start % stride, rows, cols, stride }),
    );
  const start = (method, { task, priority, node, signal }) =>
    rt[method](kernelFor(task), argumentsFor(task, regionsOf(task), runs), {
      priority,
      node: node && node % rt.nodes,
      signal: signals[signal],
    });
  const isSafe = program.every(({ task, signal }) => !mayFail(task) && signal !== 'aborted');

  for (const [index, step] of program.entries()) {
    const { task, wait, submit, replay, signal } = step;
    if (replay) {
      // A replayed task may or may not start early, which shows only in what a failure skips.
      const steps = program
        .slice(index, index + replay.steps)
        .map((each) => (isSafe ? each : { ...each, task: waitingForAll(each.task) }));
      const captured = rt.capture(() => {
        for (const each of steps) start('spawn', each);
      });
      captured.replay(replay.times);
      for (let round = 0; round < replay.times; round++)
        for (const each of steps) serial.run(each.task, each.signal === 'aborted');
    }
    const started = start(submit ? 'submit' : 'spawn', step);
    const result = serial.run(task, signal === 'aborted');
    if (submit) {
      results.push(started.catch(() => undefined));
      expectedResults.push(result);
    }
    if (!wait) continue;
    await rt.taskwait(regionsOf(task)[0]);
    const [access] = task.accesses;
    const read = (data) => positions(access).map((at) => data[access.start + at]);
    expect(read(arrays[access.of].data)).toEqual(read(expected[access.of]));
  }
  if (counts.failed > 0) await expect(rt.taskwait()).rejects.toThrow('as planned');
  else await rt.taskwait();
  expect(arrays.map(({ data }) => [...data])).toEqual(expected.map((data) => [...data]));
  expect(await Promise.all(results)).toEqual(expectedResults);
  const after = rt.report();
  const { memories: _, ...expectedCounts } = counts;
  const added = (name) => (after[name] ?? 0) - (before[name] ?? 0);
  expect({
    runs: runs.data[0],
    failed: added('failed'),
    skipped: added('skipped'),
    cancelled: added('cancelled'),
  }).toEqual(expectedCounts);
  expect(rt.progress().finished).toBe(rt.progress().spawned);
  for (const array of [...arrays, runs]) array.free();
}
