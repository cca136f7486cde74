import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { replay } from '../../src/studies/replay.js';
import { inPieces, scratchFile, scratchFolder } from '../scratch.js';

const play = (text, options?) => replay(inPieces(text), options);
const column = ({ cores }, name) => cores.map((core) => core[name]);

test('on flat the cores come from the trace, unless they are set', async () => {
  const text = '0 r 10\n2 w 10\n';
  expect(column(await play(text), 'invalidations')).toEqual([1, 0, 0]);
  expect((await play(text, { machine: scratchFile('m.yaml', 'extends: flat\nl1.ways: 2') })).cores).toHaveLength(3);
  expect((await play(text, { set: { cores: 8 } })).cores).toHaveLength(8);
  expect((await play(' L 10,4\n')).cores).toHaveLength(1);
  await expect(play(text, { set: { cores: 2 } })).rejects.toThrow(/<stream>:2: there is no core 2: flat has 2/);
  await expect(play('5000 r 10')).rejects.toThrow(/:1: there is no core 5000: .*at most/);
});

test('a core that first shows at the end is counted, in a file and in a pipe', async () => {
  const text = `title\n${'0 r 40\n1 w 40\n'.repeat(20_000)}5 w 40\n`;
  const timeless = ({ seconds, trace, ...rest }) => ({ ...rest, skipped: trace.skipped });
  const expected = timeless(await play(text, { set: { cores: 6 } }));
  expect(timeless(await play(text))).toEqual(expected);
  expect(timeless(await play(gzipSync(text)))).toEqual(expected);
  expect(timeless(await replay(scratchFile('t', text)))).toEqual(expected);
  let seen = 0;
  await play(text, { observers: [{ issued: () => seen++ }] });
  expect(seen).toBe(40_001);
});

test('addresses are exact to 64 bits, and an access counts once for each line', async () => {
  const report = await play(
    'r f 1\nr 10000000f 1\nr ffff800000000000 1\nr ffff800000000040 1\nr 9852fe 4\nr ffff800000000001 1\n',
  );
  expect(report).toMatchObject({ accesses: 7, cores: [{ readMisses: 6 }], trace: { records: 6, format: 'xdin' } });
});

test('two cores that store to one line invalidate each other in turn, or once when piped', async () => {
  const folder = scratchFolder({ p0: 'w 0\n'.repeat(10), p1: 'w 8\n'.repeat(10) });
  expect(column(await replay(folder), 'invalidations')).toEqual([10, 9]);
  expect(column(await replay(folder, { order: 'piped' }), 'invalidations')).toEqual([1, 0]);
});

test('a mapping seats the cores of the trace', async () => {
  const text = '0 w 0\n1 r 1000\n1 r 2000\n2 r 0\n';
  const set = { cores: 4, 'numa.nodes': 2 };
  expect((await play(text, { set })).traffic).not.toEqual((await play(text, { set, mapping: [0, 2, 1] })).traffic);
  expect(column(await play(text, { set, mapping: '3,0,1' }), 'reads')).toEqual([2, 1, 0, 0]);
  expect(column(await play(text, { set: { cores: 2 }, mapping: 'wrap' }), 'readMisses')).toEqual([0, 2]);
  await expect(play(text, { mapping: [0, 1] })).rejects.toThrow(/:4: .*seats only 2/);
  await expect(play(text, { set, mapping: [0, 1, 4] })).rejects.toThrow(/has no core 4/);
  await expect(play(text, { mapping: '0,x' })).rejects.toThrow(/neither "wrap" nor a list/);
});

test('time follows the order of the trace', async () => {
  const walk = (core) =>
    Array.from({ length: 100 }, (_, i) => `${core} r ${core}${(i * 64).toString(16).padStart(4, '0')}\n`);
  const [a, b] = [walk(0), walk(1)];
  const together = (await play(a.map((line, i) => line + b[i]).join(''))).cycles;
  expect((await play([...a, ...b].join(''))).cycles / together).toBeCloseTo(2, 1);
});

test('the report says what was skipped and how labels were read', async () => {
  const { trace } = await play('$ cat t.din\n2 400\n2 404\n0 10\n');
  expect(trace.notes).toEqual([
    'Skipped <stream>:1 as a title or prompt: "$ cat t.din".',
    'Skipped in all: 1 title or prompt line, 2 instruction fetches.',
    'Read the din labels as 0 read, 1 write, 2 fetch; --din-labels changes that.',
  ]);
});

test('stream metrics tell instructions apart', async () => {
  const lines = Array.from(
    { length: 9 },
    (_, i) => `0x10: R ${(8 * i).toString(16)}\n0x14: W ${(i * i).toString(16)}\n`,
  );
  expect((await play(lines.join(''), { streams: true })).streams).toMatchObject([
    { ref: '0x10_Read_1', regularity: 1, meanLength: 9 },
    { ref: '0x14_Write_2', regularity: 0 },
  ]);
});

test('what makes no sense is refused', async () => {
  await expect(play('')).rejects.toThrow(/holds no loads or stores/);
  await expect(play('r 0', { coherence: 'raccd' })).rejects.toThrow(/only a recorded trace/);
  await expect(play('r 0', { machin: 'flat' })).rejects.toThrow(/did you mean "machine"/);
  await expect(play('r 0', { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  await expect(replay([])).rejects.toThrow(/name a trace/);
  await expect(replay(undefined)).rejects.toThrow(/expected a path/);
  await expect(replay('no/such.trace')).rejects.toThrow(/no such file/);
});
