import { createHash } from 'node:crypto';
import { parse } from 'acorn';
import { describe, expect, it, vi } from 'vitest';
import { mayRecurse } from '../../../src/backends/simulated/loading/recursion.js';
import { createRuntime } from '../../../src/index.js';
import { longTest } from '../../long.js';
import { count, deal, decode, endless, lend } from './real-view-kernels.mjs';
import { deep } from './recursive-kernel.mjs';
import { simulate } from './simulate.js';

const FLAT = { machine: 'flat' };
const neverAborted = () => new AbortController().signal;

const lending = async (rt) => {
  const [x, out] = [rt.array(Float64Array, 4), rt.array(Float64Array, 5)];
  x.data.set([1, 2, 3, 4]);
  rt.spawn(lend, { x, out });
  await rt.taskwait();
  return [...out.data];
};

describe('a view that goes to code that cannot be rewritten', () => {
  it('gives the right values, and each estimate a note', async () => {
    const [hash] = createHash('md5')
      .update(Float64Array.of(1, 2, 3, 4))
      .digest();
    const { result, notes } = await simulate(FLAT, lending);
    expect(result).toEqual([10, 1, 2, hash, 3]);
    const callees = notes.map((note) => /^Kernel "lend" gave "x" to (.*) \(.*kernels\.mjs:\d+\)/.exec(note)?.[1]);
    expect(callees).toEqual([expect.stringMatching(/\.update$/), 'structuredClone', 'task.spawn']);
  });

  it('causes only the findings that are certain', async () => {
    const { findings } = await simulate({ ...FLAT, check: true }, (rt) =>
      rt.spawn(decode, { out: rt.array(Uint8Array, 2), wrong: rt.array(Uint8Array, 2) }),
    );
    expect(findings).toMatchObject([{ kind: 'write-to-in', count: 1 }]);
  });
});

describe("a kernel on the simulator's other thread", () => {
  it.each([{}, { check: true, profile: true }])('gives the same report, with %j', async (options) => {
    const program = async (rt) => {
      const [x, total] = [rt.array(Float64Array, 3000), rt.array(Float64Array, 1)];
      for (const start of [0, 1000, 2000]) rt.spawn(deal, { x: x.range(start, start + 1000), total });
      return [await lending(rt), x.data[0], total.data[0]];
    };
    const here = await simulate(options, program);
    expect(here.tasks).toBe(11);
    expect(await simulate({ ...options, signal: neverAborted() }, program)).toEqual(here);
  });

  it("may recurse deeper than the program's own stack allows", async () => {
    const { result } = await simulate(FLAT, async (rt) => {
      const out = rt.array(Float64Array, 1);
      rt.spawn(deep, { next: rt.array(Uint8Array, 30_000), out });
      await rt.taskwait();
      return out.data[0];
    });
    expect(result).toBe(30_000);
  });

  it('is stopped by a signal if it never returns, and holds up no other runtime', async () => {
    const controller = new AbortController();
    const rt = await createRuntime({ backend: 'sim', ...FLAT, signal: controller.signal });
    const started = rt.array(Int32Array, 1);
    const { data } = started;
    rt.spawn(endless, { started });
    const waiting = rt.taskwait();
    const alone = await simulate(FLAT, lending);
    await vi.waitUntil(() => data[0] === 1, 20_000);
    expect(await simulate(FLAT, lending)).toEqual(alone);
    controller.abort(new Error('enough'));
    await expect(waiting).rejects.toThrow('enough');
  });
});

it.each([
  ['function f(n) { return f(n) } ({ run() { f(1) } })', true],
  ['const f = () => g(), g = () => [1].map(f); ({ run: f })', true],
  ['class Tree { walk() { this.left.walk() } } ({ run() { new Tree().walk() } })', true],
  ['const ops = { a: (n) => ops[n](n) }; ({ run() { ops.b; ops["a"](1) } })', true],
  ['({ run() { const go = (self) => self(self); go(go) } })', true],
  ['function program() { program() } ({ run() { other() } })', false],
  ['const fill = define({ run({ x }, task) { x.fill(0); task.spawn(fill, {}) } })', false],
])('%s may recurse: %s', (code, expected) => {
  expect(mayRecurse(parse(code, { ecmaVersion: 'latest', preserveParens: true }).body)).toBe(expected);
});

describe('a plain loop, which never lets the event loop turn,', () => {
  longTest('has its tasks run when the window is full', async () => {
    // Each counts for 4,096 plain tasks.
    const ballast = new Uint8Array(2 ** 20);
    const { result } = await simulate(FLAT, async (rt) => {
      const x = rt.array(Float64Array, 1);
      let mostUnfinished = 0;
      for (let spawned = 1; spawned <= 200; spawned++) {
        rt.spawn(count, { ballast, x });
        mostUnfinished = Math.max(mostUnfinished, spawned - rt.progress().finished);
      }
      await rt.taskwait();
      return [x.data[0], mostUnfinished <= 130];
    });
    expect(result).toEqual([200, true]);
  });

  longTest('gets back the memory of the arrays that it frees', async () => {
    const { result, failed } = await simulate(FLAT, (rt) => {
      let mostHeld = 0;
      const storages: any[] = [];
      for (let i = 0; i < 20; i++) {
        const x = rt.array(Float64Array, 2 ** 24);
        storages.push(x.whole.storage);
        rt.spawn(count, { ballast: 0, x });
        x.free();
        mostHeld = Math.max(mostHeld, storages.filter(({ buffer }) => buffer).length);
      }
      return mostHeld;
    });
    expect([result, failed]).toEqual([4, 0]);
  });
});
