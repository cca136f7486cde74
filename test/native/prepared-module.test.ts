import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { prepareModule } from '../../src/native/prepared-module.js';
import { Cache } from '../../src/native/toolchain/cache.js';
import { scratchFolder } from '../scratch.js';

afterEach(() => vi.unstubAllEnvs());

test('a module comes from the cache until a helper changes, or an import leads elsewhere', async () => {
  vi.stubEnv('XDG_CACHE_HOME', scratchFolder());
  const [cache, folder] = [new Cache(), scratchFolder()];
  const keep = vi.spyOn(cache, 'keep');
  const save = (name, text) => {
    writeFileSync(join(folder, name), text);
    utimesSync(join(folder, name), 1000, 1000);
  };
  const prepare = () => prepareModule(join(folder, 'kernel.ts'), cache);
  save(
    'kernel.ts',
    "import { n } from './helper.js';\nexport function f(x) { for (let i = 0; i < n; i++) x[i] = -0 * NaN; }",
  );
  save('helper.ts', 'export const n = 111;');
  const first = await prepare();
  expect(await prepare()).toEqual(first);
  expect(keep).toHaveBeenCalledTimes(1);

  // Neither its size nor its time tells.
  save('helper.ts', 'export const n = 222;');
  expect((await prepare()).code).toContain('222');
  rmSync(join(folder, 'helper.ts'));
  save('helper.js', 'export const n = 333;');
  expect((await prepare()).code).toContain('333');

  for (const name of readdirSync(cache.folder))
    if (name.endsWith('.module')) writeFileSync(join(cache.folder, name), 'x');
  expect((await prepare()).code).toContain('333');
});
