import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { arg, createRuntime, defineKernel } from '../../../src/index.js';
import { scratchFolder } from '../../scratch.js';
import { costly, misbehave } from './kernels.js';
import { simulate } from './simulate.js';

const FLAT = { machine: 'flat' };
const INDEX = JSON.stringify(fileURLToPath(new URL('../../../src/index.ts', import.meta.url)));

describe('a simulated kernel', () => {
  const doing = (how) => simulate(FLAT, (rt) => rt.spawn(misbehave, { how, flag: rt.array(Int32Array, 1) }));

  it.each([
    ['exit', /misbehave.*process\.exit\(3\)/],
    ['sleep', /simulated kernels run one at a time/],
  ])('fails if it tries to %s', (how, message) => expect(doing(how)).rejects.toThrow(message));

  it('fails with a stack that names its own file', async () => {
    const { cause } = await doing('throw').catch((error) => error);
    expect(cause.stack).toMatch(/^RangeError: no good\n.*kernels\.ts:\d+:\d+/);
  });

  it('is named in the report if its accesses are estimated', async () => {
    expect((await doing('buffer')).notes).toEqual([
      expect.stringMatching(/"misbehave" gave "flag" to .*kernels\.ts:\d+.*estimated/),
    ]);
  });

  it.each([
    [{ flops: Number.NaN }, /flops must be a number/],
    [{ flop: 1 }, /did you mean "flops"/],
    [{ passes: { y: 1 } }, /cost\.passes "y"/],
    [{ passes: { x: -1 } }, /passes\.x must be a number/],
    [{ dependent: 1 }, /dependent must be true or false/],
  ])('fails if its cost is %j', (cost, message) =>
    expect(simulate(FLAT, (rt) => rt.spawn(costly, { cost, x: rt.array(Float64Array, 1) }))).rejects.toThrow(message),
  );
});

describe("a kernel's module", () => {
  const definition = `defineKernel({ module: import.meta.url, name: 'set', args: { y: arg.out(Int8Array) }, run({ y }) { y[0] = 7 } })`;

  /** Runs the kernel "set" from a module with this body. The program's own copy of the kernel would store 9. */
  async function runFrom(body) {
    const source = `import { arg, createRuntime, defineKernel } from ${INDEX};\n${body}`;
    const module = pathToFileURL(join(scratchFolder({ 'kernel.ts': source }), 'kernel.ts')).href;
    const kernel = defineKernel({
      module,
      name: 'set',
      args: { y: arg.out(Int8Array) },
      run: ({ y }) => void y.fill(9),
    });
    return simulate(FLAT, async (rt) => {
      const y = rt.array(Int8Array, 1);
      rt.spawn(kernel, { y });
      await rt.taskwait();
      return y.data[0];
    });
  }

  it('need not export it, and may create a runtime if it is on the main thread', async () => {
    const guarded = `import { isMainThread } from 'node:worker_threads'; if (isMainThread) await createRuntime({ backend: 'sim' });`;
    expect(await runFrom(`${definition};${guarded}`)).toMatchObject({ result: 7, notes: [] });
  });

  it.each([
    [`${definition}; await createRuntime({ backend: 'sim' });`, /creates a runtime at its top level/],
    [`${definition}; createRuntime({ backend: 'sim' });`, /creates a runtime at its top level/],
    [`export const later = () => ${definition};`, /does not define this kernel/],
    [`${definition}; ${definition};`, /defines 2 kernels of this name/],
    [definition.replace('Int8Array', 'Uint8Array'), /declares other arguments/],
    ["throw new Error('broken at load');", /broken at load/],
  ])('fails its tasks when it is wrong (%#)', (body, message) => expect(runFrom(body)).rejects.toThrow(message));

  it('that cannot be rewritten has its accesses estimated', async () => {
    const report = await runFrom('not a program');
    expect(report).toMatchObject({
      result: 9,
      notes: [expect.stringMatching(/could not be rewritten/), expect.stringMatching(/gave "y"/)],
    });
    expect(report.accesses).toBe((await runFrom(definition)).accesses + 1);
  });
});

describe('createRuntime', () => {
  it.each([
    [{ workers: 17 }, /17 workers do not fit the 16 cores of raccd-16/],
    [{ fidelity: 'exactt' }, /did you mean "exact"/],
    [{ coherence: 'racd' }, /did you mean "raccd"/],
    [{ machine: 3 }, /machine must be/],
    [{ observers: {} }, /observers must be a list/],
    [{ set: { sampling: 4 } }, /needs footprint fidelity/],
    [{ set: { placement: 'interleave' } }, /use regime di/],
    [{ fidelity: 'footprint', set: { sampling: 4 }, profile: true }, /profile needs every line/],
  ])('refuses %j', (options, message) =>
    expect(createRuntime({ backend: 'sim', ...options } as any)).rejects.toThrow(message),
  );
});
