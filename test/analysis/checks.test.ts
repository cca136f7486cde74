import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../src/index.js';
import * as k from './kernels.js';

const named = { ...k };
const file = fileURLToPath(new URL('kernels.ts', import.meta.url));
const source = readFileSync(file, 'utf8').split('\n');
const at = (mark) => ({ file, line: source.findIndex((line) => line.endsWith(`// ${mark}`)) + 1 });
const saying = (text) => ({ message: expect.stringContaining(text) });

async function simulate(program, options = {}): Promise<any> {
  const rt = await createRuntime({ backend: 'sim', machine: 'flat', check: true, ...options });
  try {
    await program(rt, rt.array(Int32Array, 16, { name: 'a' }), rt.array(Int32Array, 16, { name: 'b' }));
    await rt.taskwait();
    return rt.report();
  } finally {
    await rt.close();
  }
}

const findings = async (program) => (await simulate(program)).findings;

test('a write to in is reported once, with its count', async () => {
  const found = await findings((rt, a) => {
    for (let i = 0; i < 3; i++) rt.spawn(k.scribble, { x: a });
  });
  expect(found).toMatchObject([
    { kind: 'write-to-in', kernel: 'scribble', argument: 'x', array: 'a', count: 45, task: 0, ...at('scribble') },
  ]);
});

test('a read of out counts until the element is written, unless another argument declares the read', async () => {
  const found = await findings((rt, a, b) => {
    rt.spawn(k.accumulate, { y: a });
    rt.spawn(k.fillThenUse, { y: a });
    rt.spawn(k.copy, { x: b, y: b });
  });
  expect(found).toMatchObject([{ kind: 'read-before-write', count: 15, ...at('accumulate'), ...saying('y[1]') }]);
});

describe('an access outside the region', () => {
  const block = (array, col) => array.block({ row: 0, col, rows: 3, cols: 2, stride: 4 });

  test.each([4, -1, 0.5, Number.NaN])('index %s', async (index) => {
    const found = await findings((rt, a, b) => rt.spawn(k.peek, { at: index, x: [a.range(4, 8), b.range(0, 4)] }));
    expect(found).toMatchObject([
      { kind: 'outside-region', argument: 'x[0]', count: 2, ...at('peek'), ...saying(`x[0][${index}]`) },
    ]);
  });

  test("a block's gaps, and nothing else of it", async () => {
    const peekEverywhere = (regions) => (rt, a) => {
      for (let index = 0; index < 10; index++) rt.spawn(k.peek, { at: index, x: regions(a) });
    };
    expect(await findings(peekEverywhere((a) => [block(a, 0)]))).toMatchObject([{ count: 4, ...saying('gap') }]);
    expect(await findings(peekEverywhere((a) => [block(a, 0), block(a, 2)]))).toEqual([]);
    expect(await findings((rt, a) => rt.spawn(k.set, { y: block(a, 1) }))).toMatchObject([{ count: 4, ...at('set') }]);
  });
});

describe('untracked data', () => {
  const on = (shared, order = [], index = 0) => ({ at: index, shared, order });
  const pair = (first, second) => (rt, a) => {
    rt.spawn(first, on(a));
    rt.spawn(second, on(a));
  };

  test.each([
    ['store', 'store'],
    ['store', 'load'],
    ['load', 'store'],
    ['add', 'load'],
    ['store', 'add'],
    ['addAfterCounting', 'addAfterCounting'],
  ])('%s races with %s, even on one worker', async (first, second) => {
    const { findings } = await simulate(pair(named[first], named[second]), { workers: 1 });
    const other = { kernel: first, task: 0, ...at(first) };
    expect(findings).toMatchObject([{ kind: 'race', kernel: second, argument: 'shared', ...at(second), other }]);
  });

  test.each(['load', 'add', 'addUnderLock'])('%s does not race with itself', async (name) => {
    expect(await findings(pair(named[name], named[name]))).toEqual([]);
  });

  test('a declared write races with an untracked read', async () => {
    const found = await findings((rt, a) => {
      rt.spawn(k.set, { y: a });
      rt.spawn(k.load, on(a));
    });
    expect(found).toMatchObject([{ kind: 'race', ...saying('element 0 of array "a"') }]);
  });

  test('concurrent tasks race without Atomics, and so do the children of unordered parents', async () => {
    const together = (rt, a) => [0, 1].map(() => rt.spawn(k.addTogether, { x: a }));
    expect(await findings(together)).toMatchObject([{ kind: 'race', ...at('addTogether') }]);
    expect(await findings(pair(k.delegate, k.delegate))).toMatchObject([{ kind: 'race', ...at('set') }]);
  });

  test.each(
    Object.entries({
      'other elements': (rt, a) => [0, 1].map((index) => rt.spawn(k.store, on(a, [], index))),
      'a chain of dependences': (rt, a, b) => {
        rt.spawn(k.store, on(a, [b.range(0, 1)]));
        rt.spawn(k.set, { y: b });
        rt.spawn(k.store, on(a, [b.range(1, 2)]));
      },
      'a taskwait': async (rt, a) => {
        rt.spawn(k.store, on(a));
        await rt.taskwait();
        rt.spawn(k.store, on(a));
      },
      'a wait for a region': async (rt, a, b) => {
        rt.spawn(k.store, on(a, [b]));
        rt.spawn(k.set, { y: rt.array(Int32Array, 10_000) });
        await rt.taskwait([b]);
        rt.spawn(k.store, on(a));
      },
      'commutative turns': (rt, a, b) => [0, 1].map(() => rt.spawn(k.addInTurn, { shared: a, turn: b })),
      'a reduction': (rt, a, b) => {
        for (let i = 0; i < 3; i++) rt.spawn(k.reduce, { shared: a, sum: b });
        rt.spawn(k.store, on(a, [b]));
      },
      'ordered parents': (rt, a, b) => [0, 1].map(() => rt.spawn(k.delegate, on(a, [b]))),
    }),
  )('is safe with %s', async (_name, program) => {
    expect(await findings(program)).toEqual([]);
  });

  test('the profile calls a store locked if Atomics or a dependence protects it', async () => {
    const classes = async (kernel, argsOf) => {
      const program = (rt, a, b) => {
        for (let i = 0; i < 20; i++) {
          rt.spawn(kernel, argsOf(a, b), { node: i % 2 });
        }
      };
      const { profile } = await simulate(program, {
        profile: true,
        set: { 'numa.nodes': 2 },
        steal: { reach: 'none' },
      });
      const { caused } = profile.arrays.find(({ name }) => name === 'a');
      return Object.keys(caused).filter((name) => name.startsWith('true') && caused[name] > 0);
    };
    expect(await classes(k.store, (a) => on(a))).toEqual(['trueUnlocked']);
    expect(await classes(k.add, (a) => on(a))).toEqual(['trueLocked']);
    expect(await classes(k.set, (y) => ({ y }))).toEqual(['trueLocked']);
    expect(await classes(k.reduce, (sum, shared) => ({ sum, shared }))).toEqual(['trueLocked']);
  });
});
