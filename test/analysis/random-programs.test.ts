import fc from 'fast-check';
import { createRuntime } from 'homenode';
import { expect, test } from 'vitest';
import { expectSerialResult, programs } from '../runtime/random-programs.js';

test('random correct programs, with blocks, lists, children and every mode, have no finding', async () => {
  await using rt = await createRuntime({ backend: 'sim', machine: 'flat', check: true });
  await fc.assert(
    fc.asyncProperty(programs(), async (steps) => {
      await expectSerialResult(rt, steps);
      expect(rt.report().findings).toEqual([]);
    }),
    { numRuns: 25, endOnFailure: true },
  );
});
