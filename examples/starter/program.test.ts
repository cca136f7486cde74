import assert from 'node:assert/strict';
import { test } from 'node:test';
import { run } from 'homenode/studies';

const n = 10_000;
const expected = (n * (n + 1) * (2 * n + 1)) / 6;

test('the sum is right on threads', async () => {
  const report = await run('program.ts', { workers: 2, params: { n } });
  assert.equal(report.result, expected);
});

test('the kernels do only what they declare', async () => {
  const report = await run('program.ts', { check: true, params: { n } });
  assert.deepEqual(report.findings, []);
  assert.equal(report.result, expected);
});
