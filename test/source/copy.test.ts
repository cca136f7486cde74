import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bundle } from '../../src/source/bundle.js';
import { ModuleCopy } from '../../src/source/copy.js';
import { copyKernels } from '../../src/source/kernels.js';
import { rewriteBundle } from '../../src/source/rewrite.js';
import { forEachChild } from '../../src/source/syntax.js';
import { definitionOf } from '../../src/tasks/kernel.js';
import { scratchFolder } from '../scratch.js';

const INDEX = JSON.stringify(fileURLToPath(new URL('../../src/index.ts', import.meta.url)));

test.each([
  [false, 5 + 200],
  [true, 5 + 5],
])('a copy runs the edited code, with packages: %s, and leaves no definition behind', async (packages, sum) => {
  const folder = scratchFolder({
    'kernel.ts': `import { defineKernel } from ${INDEX}; import { more } from 'library';
      defineKernel({ module: import.meta.url, name: 'k', args: {}, run: () => 100 + more() });`,
    'node_modules/library/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/library/index.js': 'export const more = () => 200;',
  });
  const file = join(folder, 'kernel.ts');
  const { code } = rewriteBundle(await bundle(file, { packages }), ['five'], ({ program, text }) => {
    const edit = (node) => (node.value >= 100 ? text.update(node.start, node.end, 'five') : forEachChild(node, edit));
    edit(program);
  });
  const module = pathToFileURL(file).href;
  const kernels = await copyKernels(new ModuleCopy(file, code), { five: 5 });
  const kernel = kernels.choose({ module, name: 'k', text: 'k' }, ({ name }) => name);
  expect([kernel.run({}, undefined as never), kernel.module]).toEqual([sum, module]);
  expect(definitionOf(module, 'k')).toBeUndefined();
});
