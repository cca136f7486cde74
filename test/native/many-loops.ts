// npm run test:loops [-- programs [seed]]: the property of random-loops.test.ts on many more programs.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';

const [programs = 2000, seed = 2] = process.argv.slice(2).map(Number);
const cache = mkdtempSync(join(tmpdir(), 'homenode-'));
process.env.XDG_CACHE_HOME = cache;
const { compareCase, randomCase } = await import('./random-loops.js');

const refusals = new Map();
let failures = 0;
for (const [index, given] of fc.sample(randomCase, { numRuns: programs, seed }).entries()) {
  try {
    for (const reason of await compareCase(given, deepStrictEqual))
      refusals.set(reason, (refusals.get(reason) ?? 0) + 1);
  } catch (error) {
    failures++;
    console.log(
      `Program ${index}, on ${given.types.map(({ name }) => name)}:\n${given.text}\n${error.message.slice(0, 600)}\n`,
    );
  }
}
rmSync(cache, { recursive: true });
for (const [reason, count] of refusals) console.log(`${count} not compiled: ${reason}`);
console.log(`${programs - failures} passed, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
