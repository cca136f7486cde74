import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createRuntime, defineKernel } from '../../src/index.js';
import { scratchFolder } from '../scratch.js';
import { endless, mixed, split } from './kernels.mjs';
import { toolchain } from './rig.js';

async function start(options = {}) {
  const rt = await createRuntime({ workers: 1, ...options });
  onTestFinished(() => rt.close());
  return { rt, x: rt.array(Float64Array, 4) };
}

const homenode = (env, ...args) =>
  promisify(execFile)(process.execPath, ['dist/cli/main.js', 'run', ...args, '--workers', '1'], {
    env: { ...process.env, ...env },
  });

describe.skipIf(!toolchain)('on threads', () => {
  test.each([
    ['auto', ['halve']],
    [true, ['halve', 'split']],
    [false, undefined],
  ])('native: %s compiles %s', async (native, names) => {
    const { rt, x } = await start({ native });
    rt.spawn(split, { x });
    await rt.taskwait();
    expect([...x.data]).toEqual([0, 0.5, 1, 1.5]);
    expect(rt.report().host.native).toEqual(
      names?.map((kernel) => expect.objectContaining({ kernel, compiled: true, loops: 1 })),
    );
  });

  test('the report and a stack name the lines of the module, and close ends an endless loop', async () => {
    const { rt, x } = await start();
    rt.spawn(mixed, { x });
    rt.spawn(mixed, { x: x.range(0, 0) });
    expect((await rt.taskwait().catch((error) => error)).cause.stack).toMatch(/kernels\.mjs:36/);
    expect([...x.data]).toEqual([1, 2, 2, 2]);
    expect(rt.report().host.native).toMatchObject([
      {
        kernel: 'mixed',
        compiled: false,
        loops: 1,
        line: 34,
        file: expect.stringMatching(/kernels\.mjs$/),
        reason: expect.stringMatching(/Math\.cos/),
      },
    ]);
    rt.spawn(endless, { x });
    await vi.waitUntil(() => x.data[0] > 1, { timeout: 60_000 });
    await rt.close();
  });

  test('two processes that compile at once agree with plain JavaScript, and say how they ran', async () => {
    const env = { XDG_CACHE_HOME: scratchFolder() };
    const run = async (...flags) =>
      (await homenode(env, 'jacobi', '--param', 'n=50', ...flags)).stdout.replace(/\s+/g, ' ');
    const [one, other, plain] = await Promise.all([run(), run(), run('--no-native')]);
    const result = /Result: \S+/.exec(plain)[0];
    expect(plain).toMatch(/ran at [\d.]+ GB\/s, as plain JavaScript/);
    for (const text of [one, other]) {
      expect(text).toContain(result);
      expect(text).toMatch(/ran at [\d.]+ GB\/s, with native loops in 2 kernels/);
    }
    expect(
      readdirSync(join(env.XDG_CACHE_HOME, 'homenode')).filter((name) => !/\.(so|key|module)$/.test(name)),
    ).toEqual([]);
  });
});

test('without a compiler or a library everything runs, with notes, unless they were asked for', async () => {
  const env = { CC: 'no-such-compiler', HOMENODE_BLAS: 'no-such-library.so' };
  const cholesky = ['cholesky', '--param', 'n=50', '--param', 'tile=20'];
  const { host } = JSON.parse((await homenode(env, ...cholesky, '--json')).stdout);
  expect(host).toMatchObject({
    blas: 'wasm',
    native: [{ kernel: 'fillTiles', compiled: false }],
    rate: { unit: 'GFLOP/s' },
  });
  expect(host.notes).toEqual([
    expect.stringMatching(/CC names no-such-compiler/),
    expect.stringMatching(/does not use the system engine/),
  ]);
  const refusal = async (...flags) => (await homenode(env, ...cholesky, ...flags).catch((error) => error)).stderr;
  expect(await refusal('--native')).toMatch(/^[^\n]*native loops cannot be used: CC names no-such-compiler[^\n]*\n$/);
  expect(await refusal('--blas', 'system')).toMatch(/^[^\n]*blas "system" cannot be used: [^\n]*\n$/);
});

test('native is refused where it would mean nothing', async () => {
  await expect(createRuntime({ backend: 'sim', native: true })).rejects.toThrow('cannot use native loops');
  await expect(createRuntime({ native: 'yes' as any })).rejects.toThrow('native must be true, false or "auto"');
  expect(() => defineKernel({ module: import.meta.url, name: 'k', args: {}, run() {}, native: 1 as any })).toThrow(
    'native must be true or false',
  );
});
