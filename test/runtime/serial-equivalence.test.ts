import fc from 'fast-check';
import { createRuntime } from 'homenode';
import { describe, test } from 'vitest';
import { BACKENDS } from './backends.js';
import { expectSerialResult, programs } from './random-programs.js';

const SETTINGS = [
  ['dft', 1],
  ['dft', 3],
  ['di', 2],
  ['di', 4],
  ['naft', 2],
  ['naft', 3],
  ['naft', 6],
];

describe.each(Object.keys(BACKENDS))('%s', (backend) => {
  test.each(SETTINGS)('random programs equal serial execution under %s on %d workers', async (regime, workers) => {
    await using rt = await createRuntime({ ...BACKENDS[backend], regime, workers });
    const program = fc.oneof({ arbitrary: programs(), weight: 2 }, programs({ failing: true }));
    await fc.assert(
      fc.asyncProperty(program, (steps) => expectSerialResult(rt, steps)),
      { numRuns: 25, seed: fc.readConfigureGlobal().seed + workers, endOnFailure: true },
    );
  });
});
