import { expect, test } from 'vitest';
import { countingModule } from '../../../src/backends/simulated/loading/counting-module.js';
import { scratchFile } from '../../scratch.js';

test('a site keeps the names that the bundler had to change', async () => {
  const source = 'export const n = 1, x = 2;\nexport const f = (x, n, $k1) => x[n*2 + $k1] + x[n as number];\n';
  const { sites } = await countingModule(scratchFile('shadowed.ts', source));
  expect(sites.map(({ text }) => text)).toEqual(['x[n*2 + $k1]', 'x2[n2]']);
});
