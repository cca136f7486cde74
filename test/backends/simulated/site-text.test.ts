import { expect, test } from 'vitest';
import { load } from './capture.js';

test('a site keeps the names that the bundler had to change', async () => {
  const source = 'export const n = 1, x = 2;\nexport const f = (x, n, $k1) => x[n*2 + $k1] + x[n as number];\n';
  const { sites } = await load({ 'shadowed.ts': source });
  const texts = Array.from({ length: 20 }, (_, id) => sites.site(id)?.text).filter((text) => text?.startsWith('x'));
  expect(texts).toEqual(['x[n*2 + $k1]', 'x2[n2]']);
});
