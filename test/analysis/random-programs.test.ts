import fc from 'fast-check';
import { createRuntime } from 'homenode';
import { expect, test } from 'vitest';
import { BACKENDS } from '../runtime/backends.js';
import { expectSerialResult, programs } from '../runtime/random-programs.js';

test.each(['dft', 'di', 'naft'])(
  'random correct programs of every kind have no finding under %s with RaCCD',
  async (regime) => {
    await using rt = await createRuntime({ ...BACKENDS.sim, regime, coherence: 'raccd', check: true });
    await fc.assert(
      fc.asyncProperty(fc.oneof(programs(), programs({ failing: true })), async (steps) => {
        await expectSerialResult(rt, steps);
        expect(rt.report().findings).toEqual([]);
      }),
      { numRuns: 12, endOnFailure: true },
    );
  },
);
