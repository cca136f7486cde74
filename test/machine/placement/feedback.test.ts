import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { readHints } from '../../../src/machine/policies/placement/hints/hints-file.js';
import { hintQuality } from '../../../src/machine/policies/placement/hints/page-profile.js';
import { replay } from '../../../src/studies/replay.js';
import { run } from '../../../src/studies/run.js';
import { loadWorkload } from '../../../src/workloads/registry.js';
import { damaged, resultOrRefusal } from '../../damage.js';
import { inPieces, scratchFile, scratchFolder } from '../../scratch.js';
import { PAGE, range } from './harness.js';

const samplePath = fileURLToPath(new URL('samples/hints-1.json', import.meta.url));
const sample = readFileSync(samplePath, 'utf8');
const fourNodes = { extends: 'flat', cores: 4, numa: { nodes: 4 }, l1: { size: 512 } };
const accesses = (core, kind, page, lines) =>
  range(lines).map((line) => `${core} ${kind} ${(page * PAGE + 64 * line).toString(16)}`);

/** The ranges that a trace's profile holds. */
async function profileOf(trace, machine, set = {}) {
  const file = join(scratchFolder(), 'hints.json');
  await replay(inPieces(trace.join('\n')), {
    machine,
    set: { placement: 'feedback', 'feedback.profile': file, ...set },
  });
  return (await readHints(file)).arrays[0].ranges;
}

describe('counts of 10, 9, 9 and 0', () => {
  const trace = [10, 9, 9].flatMap((lines, core) => accesses(core, 'r', 0, 64).slice(20 * core, 20 * core + lines));
  const opteron = [
    [102, 138, 172, 140],
    [143, 107, 141, 172],
    [179, 141, 102, 141],
    [141, 175, 142, 108],
  ];

  test.each([
    ['uniform', opteron, 0],
    ['hop-sensitive', opteron, 1],
    ['hop-sensitive', undefined, 0],
  ])('%s picks its node', async (rule, distances, node) => {
    const machine = { ...fourNodes, distances, network: { kind: 'ring' } };
    expect(await profileOf(trace, machine, { 'feedback.rule': rule })).toEqual([[0, PAGE, node]]);
  });
});

test('each source samples its own events', async () => {
  // Core 1 stores to many lines of page 0, and core 2 loads a few; core 3 keeps losing the page from its TLB.
  const trace = [
    ...accesses(0, 'w', 0, 64),
    ...accesses(1, 'w', 0, 30),
    ...accesses(2, 'r', 0, 8),
    ...range(4).flatMap(() => [...accesses(3, 'r', 0, 1), ...accesses(3, 'r', 1, 1)]),
  ];
  const homeUnder = async (set) => (await profileOf(trace, { ...fourNodes, tlb: { entries: 1 } }, set))[0]?.[2];
  const homes = [];
  for (const source of ['memory', 'loads', 'tlb']) homes.push(await homeUnder({ 'feedback.source': source }));
  homes.push(
    await homeUnder({ 'feedback.interval': 31 }),
    await homeUnder({ 'feedback.source': 'loads', 'feedback.latency': 1e6 }),
  );
  expect(homes).toEqual([1, 2, 3, undefined, undefined]);
});

test('quality is measured against the reference hints', () => {
  const reference = new Map([0, 1, 2, 3].map((page) => [page, page]));
  const target = new Map([
    [0, 0],
    [1, 2],
    [2, 2],
    [8, 1],
    [9, 1],
  ]);
  expect(hintQuality(reference, target)).toEqual({ coverage: 0.75, hintAccuracy: 0.4, usefulFraction: 0.5 });
});

test('a second replay takes the remote share from 75% to 0', async () => {
  // The last page pushes the others out of core 0's cache, so every later read reaches memory.
  const start = range(5).flatMap((page) => accesses(0, 'w', page, 64));
  const trace = scratchFile(
    'trace',
    [...start, ...range(4).flatMap((core) => accesses(core, 'r', core, 64))].join('\n'),
  );
  const remoteReads = async (placement) => {
    let remote = 0;
    let reading = false;
    const observer = {
      issued(_core, _address, _size, write) {
        reading = !write;
      },
      memory(core, _line, node, write) {
        if (reading && !write && core !== node) remote++;
      },
    };
    await replay(trace, { machine: fourNodes, set: { placement }, observers: [observer] });
    return remote / 256;
  };
  expect([await remoteReads('first-touch'), await remoteReads('feedback')]).toEqual([0.75, 0]);
});

describe('a file of hints', () => {
  const params = { size: 8192, tasks: 1, init: 'serial', passes: 1, rounds: 1 };
  const options = (set) => ({
    machine: fourNodes,
    params,
    steal: { reach: 'none' as const },
    set: { placement: 'feedback', ...set },
  });

  test('is written as the sample is', async () => {
    const file = join(scratchFolder(), 'hints.json');
    await run('sharing', options({ 'feedback.profile': file }));
    expect(readFileSync(file, 'utf8')).toBe(sample);
  });

  test('holds when the arrays lie elsewhere', async () => {
    const { params: _, ...settings } = options({ 'feedback.hints': samplePath });
    const rt = await createRuntime({ backend: 'sim', ...settings });
    rt.array(Uint8Array, 3 * PAGE);
    await (await loadWorkload('sharing'))(rt, params);
    await rt.close();
    const report: any = rt.report();
    expect([report.placement, report.memory.nodes[3].bytes]).toEqual([{ hintedPages: 8 }, 2 * PAGE]);
  });

  test('that matches nothing is mentioned', async () => {
    const file = scratchFile('hints.json', sample.replace('private', 'other'));
    expect((await run('sharing', options({ 'feedback.hints': file }))).notes.join()).toContain('No hint in');
  });

  test.each([
    ['"version": 1', '"version": 2', 'hints.json:3: these hints are of version 2'],
    ['homenode-hints', 'other', 'is not a file of placement hints'],
    ['[8192, 8192, 1]', '[4096, 8192, 1]', 'hints.json:9: arrays.1.ranges.1 starts before'],
    ['8192, 3]', '8193, 3]', 'ends beyond the 32768 bytes'],
    ['8192, 3]', '8192, 4]', 'names node 4'],
    ['8192, 3]', '8192]', 'must be a list [offset, bytes, node]'],
    ['"nodes": 4', '"nodes": 5', 'is for 5 nodes'],
    ['"bytes": 8,', '"bytes": 16,', 'array "total" has 8 bytes, and had 16'],
  ])('with %s changed to %s is refused', async (from, to, message) => {
    const file = scratchFile('hints.json', sample.replace(from, to));
    await expect(run('sharing', options({ 'feedback.hints': file }))).rejects.toThrow(message);
  });

  test('that cannot be written is refused before the run', async () => {
    const { params: _, ...settings } = options({ 'feedback.profile': join(scratchFolder(), 'missing', 'hints.json') });
    await expect(createRuntime({ backend: 'sim', ...settings })).rejects.toThrow('its folder does not exist');
  });

  test('that is damaged gives hints or a clear error', async () => {
    await fc.assert(
      fc.asyncProperty(damaged(sample), async (bytes) => {
        const hints = await resultOrRefusal(() => readHints(inPieces(bytes)));
        return (hints?.arrays ?? []).every(({ ranges }) => ranges.every(([, , node]) => node < hints.nodes));
      }),
    );
  });
});
