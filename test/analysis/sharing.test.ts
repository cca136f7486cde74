// The cases are those of chapter 3 of Marathe's thesis, replayed from one trace file a core.
import { describe, expect, test } from 'vitest';
import { replay } from '../../src/studies/replay.js';
import { scratchFolder } from '../scratch.js';
import { count, NONE, profiled } from './profiled.js';

async function profileOf(texts, options = {}) {
  const folder = scratchFolder(Object.fromEntries(texts.map((text, core) => [`core${core}`, text])));
  return (await replay(folder, { profile: true, ...options })).profile;
}

describe('two cores store 50 times to one line', () => {
  const stores = (...words) =>
    words.map((word, core) => `0x40${core}: W 0x${(0x1000 + 8 * word).toString(16)}\n`.repeat(50));

  test.each([
    ['interleaved', 1, { falseInRegion: 99 }, 98, 'false-sharing'],
    ['interleaved', 0, { trueUnlocked: 99 }, 98, 'true-sharing'],
    ['piped', 1, { falseInRegion: 1 }, 0, undefined],
    ['piped', 0, { trueUnlocked: 1 }, 0, undefined],
  ])('%s, words 0 and %i', async (order, word, classes, coherenceMisses, kind) => {
    const { total, findings } = await profileOf(stores(0, word), { order });
    expect(total).toMatchObject({
      caused: { ...NONE, ...classes },
      received: { ...NONE, ...classes },
      coherenceMisses,
    });
    if (kind) expect(findings.map((finding) => finding.kind)).toEqual([kind, kind]);
  });

  test('each instruction is named with the other as its invalidator', async () => {
    const { refs, lines } = await profileOf(stores(0, 1));
    expect(lines.map(({ name }) => name).sort()).toEqual(['0x400', '0x401']);
    expect(refs.find(({ file }) => file === '0x400').invalidators).toEqual([
      { ref: 'write at 0x401', core: 1, count: 50, share: 1 },
    ]);
  });
});

test('a store between two barriers is true sharing across regions', async () => {
  const { total, refs } = await profileOf([
    'barrier\n0x10: W 0x1000\nbarrier\n',
    '0x20: R 0x1000\nbarrier\nbarrier\n0x20: R 0x1000\n',
  ]);
  expect(total).toMatchObject({ received: { ...NONE, trueAcrossRegions: 1 }, coherenceMisses: 1 });
  expect(refs.find(({ write }) => !write).invalidators).toEqual([
    { ref: 'write at 0x10', core: 0, count: 1, share: 1 },
  ]);
});

describe("NBF's update of 16,384 forces by 4 cores, in 2 steps", () => {
  const set = { lineSize: 128, 'l1.size': '256KiB' };
  const updates = Array.from({ length: 16384 }, (_, i) => `r ${(8 * i).toString(16)}\nw ${(8 * i).toString(16)}\n`);
  const locked = (text) => `lock 1\n${text}unlock 1\n`;
  const firstCore = async (step) => (await profileOf(Array(4).fill(`${step}barrier\n`.repeat(2)), { set })).cores[0];

  test('with a lock for each element', async () => {
    const { received, l1, coherenceMisses } = await firstCore(updates.map(locked).join(''));
    expect(received).toEqual({ ...NONE, trueLocked: 32768 });
    expect([coherenceMisses, l1.misses]).toEqual([31744, 32768]);
  });

  test('with the lock around the loop', async () => {
    const { received, l1, coherenceMisses } = await firstCore(locked(updates.join('')));
    expect(received).toEqual({ ...NONE, trueLocked: 2048 });
    expect([coherenceMisses, l1.misses]).toEqual([1024, 2048]);
  });
});

test('the tag of an invalidated line stays until its way is needed', () => {
  const missesAfter = (otherLines) => {
    const { load, store, report } = profiled({ 'l1.size': 128, 'l1.ways': 2 });
    const read = load('x');
    read(1, 0);
    store('x=')(0, 0);
    for (let line = 1; line <= otherLines; line++) read(1, 64 * line);
    read(1, 0);
    return report().total.coherenceMisses;
  };
  expect([0, 1, 2].map(missesAfter)).toEqual([1, 1, 0]);
});

test('a full directory is not mistaken for sharing', () => {
  const { machine, load, report } = profiled({ 'directory.entries': 8 });
  const read = load('x');
  for (let i = 0; i < 160; i++) read(0, 64 * (i % 16));
  const { total, findings } = report();
  expect(total.directoryEvictions).toBe(machine.counter('directory.evictions'));
  expect(total).toMatchObject({ directoryEvictions: 152, directoryMisses: 144, coherenceMisses: 0, recalls: 0 });
  expect(count(total.received)).toBe(0);
  expect(findings[0].kind).toBe('directory-evictions');
});

test('a sweep over a line whose last word another core read is not a case for padding', () => {
  const { load, store, report } = profiled();
  const [read, write] = [load('halo'), store('sweep')];
  for (let step = 0; step < 100; step++) {
    read(1, 56);
    for (let word = 0; word < 8; word++) write(0, 8 * word);
  }
  const { total, findings } = report();
  expect(total.caused.falseInRegion).toBe(100);
  expect(findings.map(({ kind }) => kind)).toEqual(['moving-data', 'moving-data']);
});

test('misses to another node are named', () => {
  const { load, store, report } = profiled({ cores: 2, 'numa.nodes': 2, 'l1.size': 512 });
  const [initialise, read] = [store('x='), load('x')];
  for (let i = 0; i < 4096; i++) initialise(0, 8 * i);
  for (let i = 0; i < 2048; i++) read(1, 8 * i);
  const { ref, findings } = report();
  expect([ref('x=').memory, ref('x').memory]).toEqual([
    { local: 512, remote: 0 },
    { local: 0, remote: 256 },
  ]);
  expect(findings.filter(({ kind }) => kind === 'remote-memory')).toMatchObject([{ line: ref('x').line }]);
});
