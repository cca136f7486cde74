import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { plainResult } from '../../src/studies/plain-result.js';
import { run } from '../../src/studies/run.js';
import { scratchFolder } from '../scratch.js';

const flat = { machine: 'flat' };

describe('parameters', () => {
  test('one that the signature lacks is refused before the program starts', async () => {
    let started = false;
    const program = (_, { size = 1 } = {}) => (started = size > 0);
    await expect(run(program, { ...flat, params: { sise: 2 } })).rejects.toThrow(/did you mean "size"/);
    await expect(run(() => 1, { ...flat, params: { n: 2 } })).rejects.toThrow(/takes none/);
    expect(started).toBe(false);
  });

  test('where the signature is open, one that was never read is noted', async () => {
    const { result, notes } = await run((_, params) => params.a, { ...flat, params: { a: 1, b: 2 } });
    expect({ result, notes }).toEqual({ result: 1, notes: ['The program never read the parameter "b".'] });
    expect((await run((_, params) => structuredClone(params), { ...flat, params: { a: 1 } })).notes).toEqual([]);
  });

  test('text in place of a number is noted', async () => {
    const { notes } = await run((_, { n = 1 << 4 }) => n, { ...flat, params: { n: '1k' } });
    expect(notes).toEqual([expect.stringMatching(/"n" was passed as the text "1k"/)]);
  });

  test("a workload's report has all its values, so that the run can be repeated", async () => {
    const { params, notes } = await run('jacobi', { ...flat, set: { 'l1.size': '1KiB' }, params: { n: 8 } });
    expect(params).toMatchObject({ n: 8, iterations: expect.any(Number), block: expect.any(Number) });
    expect(notes).toEqual(['Caches are scaled down from those of flat: l1.size is 1KiB instead of 32KiB.']);
  });
});

describe('results', () => {
  test('what JSON cannot hold is spelled out, and the report says so', async () => {
    const { result, notes } = await run((rt) => {
      const array = rt.array(BigInt64Array, 1);
      const loop: any = { big: 2n ** 64n, bad: [Number.NaN, -1 / 0], data: array.data, map: new Map([[1, 2]]), array };
      return Object.assign(loop, { loop });
    }, flat);
    expect(result).toEqual({
      big: '18446744073709551616',
      bad: ['NaN', '-Infinity'],
      data: ['0'],
      map: [[1, 2]],
      array: '[TaskArray]',
      loop: '[circular]',
    });
    expect(notes[0]).toMatch(/BigInt.*NaN.*return its \.data.*circular/);
  });

  test('any value survives JSON once made plain, and JSON is left as it is', () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
    });
    fc.assert(
      fc.property(anything, fc.json(), (odd, json) => {
        const { value } = plainResult(odd);
        expect(JSON.parse(JSON.stringify(value))).toEqual(value);
        expect(plainResult(JSON.parse(json))).toEqual({ value: JSON.parse(json), changes: [] });
      }),
    );
  });

  test('a huge array is left out rather than cut short unseen', () => {
    expect(plainResult({ sum: 1, all: new Uint8Array(2e6) }).value).toEqual({
      sum: 1,
      all: '[2000000 values left out]',
    });
  });
});

test('a program may close the runtime itself', async () => {
  expect((await run((rt) => rt.close().then(() => 7), flat)).result).toBe(7);
});

test('a machine may come through a pipe, which is read once', async () => {
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const [{ config, notes }] = await Promise.all([
    run(() => 1, { machine: pipe, set: { 'l1.size': '1KiB' } }),
    writeFile(pipe, 'extends: flat\ncores: 3\n'),
  ]);
  expect(config.machine.cores).toBe(3);
  expect(notes).toEqual([expect.stringMatching(/scaled down/)]);
});
