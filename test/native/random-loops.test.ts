import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareCase, randomCase } from './random-loops.js';
import { toolchain } from './rig.js';

test.skipIf(!toolchain)('compiled and plain loops store the same bits, and nothing outside their views', async () => {
  let compiled = 0;
  const property = fc.asyncProperty(randomCase, async (given) => {
    const reasons = await compareCase(given, (native, plain) => expect(native).toEqual(plain));
    expect(reasons.join()).not.toMatch(/compiler/);
    if (reasons.length === 0) compiled++;
  });
  await fc.assert(property, { numRuns: 20, endOnFailure: true });
  expect(compiled).toBeGreaterThanOrEqual(15);
});
