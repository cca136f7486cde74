import { expect, test } from 'vitest';
import { ModuleFunctions } from '../../../src/backends/simulated/loading/kernel-size.js';
import { KernelSizes } from '../../../src/backends/simulated/running/kernel-sizes.js';
import { createRuntime, defineKernel } from '../../../src/index.js';
import { longTest } from '../../long.js';
import { add, strides } from './kernels.js';
import { simulate } from './simulate.js';

const SOURCE = `
  function leaf(a, b) { return a * b; }
  var twice = __name((a) => leaf(a, 2) + twice(a), "twice");
  function unused(a) { return a + a + a; }
  class Box { constructor(v) { this.v = v; } get(i) { const w = this.v; return w[i]; } }
  defineKernel({ name: "loop", run({ x, n = 1 }) { for (let i = 0; i < n; i++) x[i] = twice(i); } });
  defineKernel({ name: "boxed", run: (args) => new Box(args.x).get(0) });
  defineKernel({ name: "named", run: leaf });
  const make = (name) => defineKernel({ name, run() { leaf(1, 2); } });`;

test.each([
  // for, <, ++, =, [] and a call; two calls and +; return and *. The frames hold three, one and two variables.
  ['loop', 6 + 3 + 2, 3 * 16 + 8 * (3 + 1 + 2)],
  // new, two members and a call; = and a member; two members and return. Only the deeper callee's frame counts.
  ['boxed', 4 + 2 + 3, 2 * 16 + 8 * (1 + 2)],
  ['named', 2, 16 + 8 * 2],
  [undefined, 1 + 2, 2 * 16 + 8 * 2],
])('the size of kernel %s follows from its source', (name, operations, stack) => {
  expect(new ModuleFunctions(SOURCE).sizeOf(name)).toEqual({ code: 4 * operations, stack });
});

const both = { 'runtime.stack': true, 'runtime.code': true };

test.each(['exact', 'footprint'])('code is fetched once a core, and both are coherent: %s', async (fidelity) => {
  const run = (set) =>
    simulate({ coherence: 'raccd', fidelity, check: true, workers: 2, set }, (rt) => {
      for (let i = 0; i < 6; i++) {
        rt.spawn(strides, { steps: [1, 1, 1], x: rt.array(Int16Array, 1024), y: rt.array(Int16Array, 1024) });
      }
    });
  const [without, within] = [await run({}), await run(both)];
  // `strides` has 16 operations and 7 variables: 64 bytes of code, and 72 of stack.
  expect([without.code, within.code]).toEqual([undefined, { misses: 2 * 1, recalls: 0 }]);
  expect(within.directory.allocations - without.directory.allocations).toBe(1 + 2 * 2);
  expect(within.findings.filter(({ kind }) => kind === 'stale-load')).toEqual([]);
});

test('a directory that streaming data turns over takes the code away again and again, unless RaCCD spares it', async () => {
  const run = (coherence) =>
    simulate({ coherence, workers: 1, set: { ...both, 'directory.entries': 128 } }, (rt) => {
      rt.spawn(add, { x: rt.array(Float64Array, 6400), y: rt.array(Float64Array, 6400) });
    });
  // 1,600 lines pass through 128 entries.
  const { code } = await run('full');
  expect(code.recalls).toBeGreaterThanOrEqual(11);
  expect(code.recalls).toBeLessThanOrEqual(13);
  expect(code.misses - code.recalls).toBeLessThanOrEqual(1);
  expect((await run('raccd')).code).toEqual({ misses: 1, recalls: 0 });
});

test('a kernel without a source gets a line of each, and a note', async () => {
  const kernel = defineKernel({ module: 'file:///nowhere.js', name: 'lost', args: {}, run() {} });
  const { code, notes } = await simulate({ fidelity: 'footprint', set: both }, (rt) => rt.spawn(kernel, {}));
  expect([code.misses, notes]).toEqual([1, [expect.stringContaining('No code was found for kernel "lost"')]]);
});

longTest('sizes can be read without the event loop', async () => {
  const sizes = new KernelSizes(() => {});
  const signature = { module: new URL('../../../src/workloads/md5.ts', import.meta.url).href, name: 'hashBuffer' };
  sizes.request(signature);
  sizes.loadNow();
  await sizes.close();
  expect(sizes.of(signature).code).toBeGreaterThan(400);
});

test.each([
  [{ set: { 'runtime.stack': true, sampling: 4 }, fidelity: 'footprint' }, 'runtime.stack=true needs every line'],
  [{ set: { 'runtime.code': true }, profile: true }, 'profile sees no instruction fetches'],
])('%j is refused', async (options, message) => {
  await expect(createRuntime({ backend: 'sim', ...options })).rejects.toThrow(message);
});
