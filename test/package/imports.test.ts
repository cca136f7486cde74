import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { circlesIn } from '../../scripts/check-imports.js';
import { scratchFolder } from '../scratch.js';

function circles(files) {
  const root = scratchFolder();
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return circlesIn(root);
}

test.each([
  [
    'two folders, through types',
    { 'a/x.ts': "import type { Y } from '../b/y.js';", 'b/z.ts': "export * from '../a/w.js';" },
  ],
  [
    'three folders',
    { 'a/x.ts': "import '../b/x.js';", 'b/x.ts': "import('../c/x.js');", 'c/x.ts': "import '../a/y.js';" },
  ],
  ['deep files', { 'a/p/x.ts': "import '../../b/q/x.js';", 'b/r/x.ts': "import '../../a/s/x.js';" }],
  ['a folder and its parent', { 'a/top.ts': "import './b/x.js';", 'a/b/x.ts': "import '../bottom.js';" }],
])('the lint finds a circle of %s', (_name, files) => {
  expect(circles(files)).toHaveLength(1);
});

test('the lint lets imports that go one way pass', () => {
  expect(circles({ 'a/x.ts': "import '../b/y.js';\nimport './y.js';", 'b/y.ts': "// import '../a/x.js';" })).toEqual(
    [],
  );
});
