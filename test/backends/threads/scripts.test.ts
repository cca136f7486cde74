import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { scratchFolder } from '../../scratch.js';
import { double } from './typed-kernel.js';

const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
const KERNELS = JSON.stringify(new URL('../../runtime/kernels.mjs', import.meta.url).href);

/** A user's folder, with an awkward name and no "type" in its package.json, in which this package is installed. */
function project(files) {
  const all = { 'package.json': '{}', ...files };
  const folder = join(
    scratchFolder(Object.fromEntries(Object.entries(all).map(([path, text]) => [`my café/${path}`, text]))),
    'my café',
  );
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/homenode'));
  return folder;
}

function run(cwd, command, ...args) {
  const program = command === 'node' ? process.execPath : join(ROOT, 'node_modules/.bin', command);
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    timeout: 60_000,
    env: { ...process.env, FORCE_COLOR: '0', NO_COLOR: undefined },
  });
  return { status, stdout, stderr };
}

/** Runs the body as an ES module that has a runtime and the test kernels, and that never closes the runtime. */
function script(body, options = { workers: 1 }, ...flags) {
  const head = `import { createRuntime } from 'homenode'; import * as k from ${KERNELS};
    const rt = await createRuntime(${JSON.stringify(options)});`;
  return run(project({ 'main.mjs': head + body }), 'node', ...flags, 'main.mjs');
}

const TYPESCRIPT_APP = {
  'helper.ts': 'export enum Factor { Two = 2 }',
  'kernels.ts': `import { arg, defineKernel, type Runtime } from 'homenode';
    import { Factor } from './helper.js';
    const hidden = defineKernel({ module: import.meta.url, name: 'twice', args: { x: arg.inout(Int32Array) },
      run({ x }) { x[0] *= Factor.Two; } });
    export async function program(rt: Runtime): Promise<number> {
      const x = rt.array(Int32Array, 1);
      x.data[0] = 21;
      rt.spawn(hidden, { x });
      await rt.taskwait();
      return x.data[0];
    }`,
  'main.ts': `import { isMainThread } from 'node:worker_threads';
    import { createRuntime } from 'homenode';
    import { program } from './kernels.js';
    if (isMainThread) createRuntime({ workers: 1 }).then(program).then(console.log);`,
};

const ANSWER = { status: 0, stdout: '42\n', stderr: '' };

test('a TypeScript kernel that is not exported runs under tsx', () => {
  expect(run(project(TYPESCRIPT_APP), 'tsx', 'main.ts')).toEqual(ANSWER);
});

test('and compiled by tsc', () => {
  const folder = project({ ...TYPESCRIPT_APP, 'package.json': '{ "type": "module" }' });
  const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
  expect(run(folder, 'tsc', '--module', 'nodenext', '--noCheck', ...types, 'main.ts').stdout).toBe('');
  expect(run(folder, 'node', 'main.js')).toEqual(ANSWER);
});

test('and bundled by esbuild, with this package as the only external', () => {
  const folder = project(TYPESCRIPT_APP);
  const settings = { bundle: true, minify: true, platform: 'node', format: 'esm', external: ['homenode'] };
  buildSync({ ...settings, absWorkingDir: folder, entryPoints: ['main.ts'], outfile: 'app.mjs' } as any);
  expect(run(folder, 'node', 'app.mjs')).toEqual(ANSWER);
});

test('and under vitest', async () => {
  await using rt = await createRuntime({ workers: 1 });
  const x = rt.array(Float64Array, 1);
  x.data[0] = 21;
  rt.spawn(double, { x });
  await rt.taskwait();
  expect(x.data[0]).toBe(42);
});

test.each([
  ['creates a runtime at its top level', 'await main(define());', 'createRuntime was called in a worker'],
  ['starts one without awaiting it', 'main(define());', 'createRuntime was called in a worker'],
  ['defines its kernel only on the main thread', 'if (isMainThread) main(define());', 'does not define this kernel'],
])('a module that %s gets a clear error', (_, ending, message) => {
  const source = `import { isMainThread } from 'node:worker_threads';
    import { createRuntime, defineKernel } from 'homenode';
    const define = () => defineKernel({ module: import.meta.url, name: 'nothing', args: {}, run() {} });
    async function main(kernel) {
      const rt = await createRuntime({ workers: 1 });
      rt.spawn(kernel, {});
      await rt.taskwait().catch((error) => console.log(error.message));
    }
    ${ending}`;
  const result = run(project({ 'main.mjs': source }), 'node', 'main.mjs');
  expect(result).toEqual({ status: 0, stdout: expect.stringContaining(message), stderr: '' });
});

test('every line that a kernel logs appears, before what follows the taskwait', () => {
  const body = `for (let id = 0; id < 20; id++) rt.spawn(k.chatter, { id }); await rt.taskwait(); console.log('after');`;
  const { status, stdout, stderr } = script(body, { workers: 2 });
  const lines = stdout.trimEnd().split('\n');
  expect([status, new Set(lines).size, lines.at(-1), stderr.trimEnd().split('\n').length]).toEqual([
    0,
    1001,
    'after',
    20,
  ]);
});

test('a worker that runs out of memory fails its task and is replaced', () => {
  const body = `const x = rt.array(Float64Array, 1);
    rt.spawn(k.hoard, { x });
    await rt.taskwait().catch((error) => console.log(error.cause.code));
    rt.spawn(k.fill, { value: 42, x });
    await rt.taskwait();
    console.log(x.data[0], rt.report().host.replaced);`;
  expect(script(body, { workers: 1 }, '--max-old-space-size=48').stdout).toBe('ERR_WORKER_OUT_OF_MEMORY\n42 1\n');
});

test('allocating and freeing arrays in a loop keeps memory flat', () => {
  const body = `for (let round = 0; round < 40; round++) {
      const x = rt.array(Float64Array, 2 ** 21 + round);
      rt.spawn(k.fill, { value: 1, x });
      x.free();
      await rt.taskwait();
    }
    console.log(process.resourceUsage().maxRSS / 1024);`;
  // 640 MiB pass through.
  const mebibytes = Number.parseFloat(script(body, { workers: 2 }).stdout);
  expect(mebibytes).toBeLessThan(320);
});

test.skipIf(!existsSync('/proc/self/task'))('no thread is left after close or an abort', () => {
  const body = `import { readdirSync } from 'node:fs';
    const threads = () => readdirSync('/proc/self/task').length;
    const controller = new AbortController();
    const counts = [threads()];
    const other = await createRuntime({ workers: 1, signal: controller.signal });
    counts.push(threads());
    controller.abort();
    await other.taskwait().catch(() => counts.push(threads()));
    await rt.close();
    console.log([...counts, threads()].map((count) => count - counts[0]).join());`;
  expect(script(body).stdout).toBe('0,1,0,-1\n');
});
