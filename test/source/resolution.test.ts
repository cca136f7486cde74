import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { arg, createRuntime, defineKernel } from '../../src/index.js';
import { importedFiles } from '../../src/studies/imported-files.js';
import { scratchFolder } from '../scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

function project(files) {
  const folder = scratchFolder(files);
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/homenode'));
  return folder;
}

const kernel = (module, values) => `
  export const store = defineKernel({
    module: ${module}, name: 'store', args: { out: arg.out(Float64Array) }, run: ({ out }) => out.set([${values}]),
  });`;

const ODD = `a #b%20c? é*[d]'"`;
const FILES = {
  'package.json': '{ "type": "module", "imports": { "#gain": { "source": "./new.js", "default": "./old.js" } } }',
  'new.js': 'export const gain = 2;',
  'old.js': 'export const gain = 1;',
  // The working folder's, which does not govern the program.
  'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./*"] } }, "files": [] }',
  'fields.ts': 'export const fields = -1;',
  [`${ODD}/tsconfig.json`]: '{ "files": [], "references": [{ "path": "./app.json" }] }',
  [`${ODD}/app.json`]:
    '{ "extends": "./base.json", "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } } // Aliases',
  [`${ODD}/base.json`]: '{ "compilerOptions": { "useDefineForClassFields": false } }',
  [`${ODD}/lib/fields.ts`]: 'class A { unset?: number; set = 1 } export const fields = Object.keys(new A()).length;',
  [`${ODD}/lib/index.ts`]: "export { three } from './old-style.cjs';",
  [`${ODD}/lib/old-style.cts`]: "export const three: number = require('./three.json');",
  [`${ODD}/lib/three.json`]: '3',
  [`${ODD}/program.ts`]: `
    import { arg, defineKernel } from 'homenode';
    import { gain } from '#gain';
    import { fields } from '@/fields';
    import { three } from './lib';
    import dual from 'dual';
    ${kernel('import.meta.url', 'gain, fields, three, dual.default')}
    export default async function program(rt) {
      const out = rt.array(Float64Array, 4);
      rt.spawn(store, { out });
      await rt.taskwait();
      return [[gain, fields, three, dual.default], [...out.data]];
    }`,
  'node_modules/dual/package.json': '{ "exports": { "module": "./bundlers.js", "default": "./node.js" } }',
  'node_modules/dual/node.js': 'exports.__esModule = true; exports.default = 4;',
  'run.js': `
    import { run } from 'homenode/studies';
    for (const options of [{ workers: 2 }, { machine: 'flat' }]) {
      const { result, notes } = await run(process.argv[2], options);
      console.log(JSON.stringify([result, notes]));
    }
    const nodes = [{ id: 0, cpus: Array.from({ length: 1000 }, (_, cpu) => cpu), memory: 2 ** 30 }];
    const { config } = await run(() => {}, { topology: { nodes, distances: [[10]] }, pin: false });
    console.log(config.workers >= 1 && config.workers < 1000);
    await run(process.argv[2], { workers: 1000 }).catch((error) => console.log(error.message));`,
};

test.runIf(process.platform === 'linux')(
  'the program, workers and the simulator load the same modules, in a limited address space too',
  () => {
    const script = 'ulimit -v 8000000 && exec "$0" --conditions source run.js "$1"';
    const { stdout, stderr } = spawnSync('sh', ['-c', script, process.execPath, `${ODD}/program.ts`], {
      cwd: project(FILES),
      encoding: 'utf8',
    });
    const same = '[[[2,1,3,4],[2,1,3,4]],[]]';
    const refusal = expect.stringMatching(/^1000 workers do not fit .*ulimit -v.*set workers to \d+ or fewer/);
    expect([stderr, ...stdout.trim().split('\n')]).toEqual(['', same, same, 'true', refusal]);
  },
);

test("a sweep's key has the files that the conditions choose, and the tsconfig.json that governs them", async () => {
  const folder = project(FILES);
  const names = async () =>
    (await importedFiles(join(folder, ODD, 'program.ts'))).map((file) => relative(folder, file).replace(ODD, '.'));
  const own = 'app.json base.json lib/fields.ts lib/index.ts lib/old-style.cts lib/three.json program.ts';
  const common = [...own.split(' ').map((name) => `./${name}`), 'node_modules/dual/node.js'];
  expect(new Set(await names())).toEqual(new Set([...common, 'old.js']));
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('NODE_OPTIONS', '-C "source"');
  expect(new Set(await names())).toEqual(new Set([...common, 'new.js']));
});

test('a program that tsx loads as CommonJS has its kernels loaded as that', () => {
  const cwd = project({
    'package.json': '{ "type": "commonjs" }',
    'kernels.ts': `import { arg, defineKernel } from 'homenode'; import { n } from 'dual'; ${kernel('__filename', 'n')}`,
    'node_modules/dual/package.json': '{ "exports": { "import": "./esm.mjs", "require": "./cjs.js" } }',
    'node_modules/dual/esm.mjs': 'export const n = 1;',
    'node_modules/dual/cjs.js': 'exports.n = 7;',
    'main.ts': `
      import { createRuntime } from 'homenode';
      import { store } from './kernels';
      (async () => {
        for (const backend of ['threads', 'sim']) {
          const rt = await createRuntime({ backend, workers: 1 });
          const out = rt.array(Float64Array, 1);
          rt.spawn(store, { out });
          await rt.taskwait();
          console.log(out.data.join());
        }
      })();`,
  });
  const { stdout, stderr } = spawnSync(join(ROOT, 'node_modules/.bin/tsx'), ['main.ts'], { cwd, encoding: 'utf8' });
  expect([stdout, stderr]).toEqual(['7\n7\n', '']);
});

test.each(['threads', 'sim'] as const)(
  'a kernel in a test file gets a message that says to move it, on %s',
  async (backend) => {
    const inline = defineKernel({ module: import.meta.url, name: 'inline', args: { x: arg.out(Int8Array) }, run() {} });
    const rt = await createRuntime({ backend, workers: 1 });
    onTestFinished(() => rt.close());
    rt.spawn(inline, { x: rt.array(Int8Array, 1) });
    await expect(rt.taskwait()).rejects.toThrow(
      /resolution\.test\.ts failed .* move the kernel to a module of its own/,
    );
  },
);
