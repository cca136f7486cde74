import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BARRIER, READ, WRITE } from '../../src/traces/events/batch.js';
import { damaged, resultOrRefusal } from '../damage.js';
import { inPieces, scratchFolder } from '../scratch.js';
import { readAll } from './events.js';

const read = (text, options?, withRefs?) => readAll(inPieces(text), options, withRefs);

/** How each format writes an access, and which of its fields survive. */
const printers = [
  { format: 'course', cores: true, print: (a) => `${a.core} ${a.write ? 'w' : 'r'} ${a.hex}` },
  { format: 'course', print: (a) => `${a.write ? 'w' : 'r'} 0x${a.hex.padStart(8)}` },
  { format: 'lackey', sizes: true, print: (a) => ` ${a.write ? 'S' : 'L'} ${a.hex},${a.size}` },
  { format: 'din', print: (a) => `${+a.write} ${a.hex}` },
  { format: 'xdin', sizes: true, print: (a) => `${a.write ? 'w' : 'r'} ${a.hex} ${a.size.toString(16)}` },
  { format: 'pinatrace', print: (a) => `0x40001ee0: ${a.write ? 'W' : 'R'} 0x${a.hex}` },
];
const savers = [
  (text) => text,
  (text) => text.toUpperCase(),
  (text) =>
    text
      .replace(/0x +/g, '0x')
      .replace(/^ /gm, '')
      .replace(/[^\s,]+/g, '"$&"')
      .replaceAll(' ', ','),
  (text) => text.replace(/.+/g, '"$&"'),
  (text) => text.replaceAll(',', '\t'),
  (text) => `\`\`\`\n\u001b[32m${text.replaceAll(' ', '\u00A0')}\u001b[0m\n\`\`\`\n`,
  (text) => text.toLowerCase().replaceAll(' ', '\t'),
  (text) => text.replaceAll('\n', ' \r\n\r\n'),
  (text) => `Trace 1 of run 7\nme@box:~$ cat trace\n${text}\nme@box:~$ `,
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => gzipSync(`\uFEFF# made today\n${text}\n#eof\n`),
];
const access = fc.record({
  core: fc.nat(300),
  write: fc.boolean(),
  hex: fc.bigInt(0n, 2n ** 50n).map((address) => address.toString(16)),
  size: fc.integer({ min: 1, max: 512 }),
});

test('every format is detected and read alike, however it was saved', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...printers),
      fc.constantFrom(...savers),
      fc.array(access, { minLength: 1 }),
      fc.integer({ min: 1, max: 200 }),
      async ({ format, print, cores, sizes }, save, accesses, piece) => {
        const trace = await readAll(inPieces(save(accesses.map(print).join('\n')), piece));
        expect(trace.format).toBe(format);
        expect(trace.events).toEqual(
          accesses.map((a) => [+a.write, cores ? a.core : 0, Number.parseInt(a.hex, 16), sizes ? a.size : 1, +a.write]),
        );
      },
    ),
    { numRuns: 400 },
  );
});

test('a long trace loses nothing between chunks and batches, and an error far down has its line', async () => {
  const text = Array.from({ length: 30_000 }, (_, i) => `w ${i.toString(16)}\n`).join('');
  const { events } = await readAll(inPieces(text, 9973));
  expect(events.length).toBe(30_000);
  expect(events.every((event, i) => event[2] === i)).toBe(true);
  await expect(read(`${text}w\n`)).rejects.toThrow(/^<stream>:30001: expected a hexadecimal address/);
});

test('lackey: M is a load and a store, instructions name the refs, and what is skipped is counted', async () => {
  const trace = await read('$ valgrind x\n==12== Lackey\nI  0400,3\n M 20,8\n==12== \nI  0403,2\n L 28,4\n', {}, true);
  expect(trace.events).toEqual([
    [READ, 0, 32, 8, 2],
    [WRITE, 0, 32, 8, 3],
    [READ, 0, 40, 4, 4],
  ]);
  expect(trace.siteOf(2).text).toBe('0x403');
  expect(trace.skipped).toMatchObject({ titles: 1, banners: 2, fetches: 2 });
  expect(trace.notes).toEqual(['Skipped <stream>:1 as a title or prompt: "$ valgrind x".']);
});

test('letters that lackey and extended din share are told apart by the comma', async () => {
  expect((await read('M 20,10')).events.map((event) => event[3])).toEqual([10, 10]);
  expect((await read('m 20 10')).events.map((event) => event[3])).toEqual([16]);
});

test('din labels can be given another meaning', async () => {
  const kinds = async (options) => (await read('0 10\n1 20\n2 30\n', options)).events.map((e) => [e[0], e[2]]);
  expect(await kinds({})).toEqual([
    [READ, 16],
    [WRITE, 32],
  ]);
  expect(await kinds({ dinLabels: 'fetch,read,write' })).toEqual([
    [READ, 32],
    [WRITE, 48],
  ]);
  expect((await read('0 10 a remark\n', { format: 'din' })).skipped.remarks).toBe(1);
});

test('both din formats ignore a remark after their fields', async () => {
  const din = await read('2 4a0 add one\n0 7f0 load\n1 7f0 store it, 4 bytes\n');
  expect(din).toMatchObject({ format: 'din', skipped: { fetches: 1, remarks: 3 } });
  expect(din.events.map((event) => event.slice(0, 3))).toEqual([
    [READ, 0, 0x7f0],
    [WRITE, 0, 0x7f0],
  ]);
  for (const [text, options] of [
    ['r 1a0 10 the first\nw 1c0 4 a store\n', {}],
    ['r 1a0 10 7\nw 1c0 4 r\n', { format: 'xdin' }],
  ]) {
    expect((await read(text, options)).events).toEqual([
      [READ, 0, 0x1a0, 16, READ],
      [WRITE, 0, 0x1c0, 4, WRITE],
    ]);
  }
});

test('a date above a din trace is a title, not an access with a remark', async () => {
  expect(await read('1 Feb 2026 run\n0 a0\n')).toMatchObject({ events: { length: 1 }, skipped: { titles: 1 } });
});

test("valgrind's messages may bear the time", async () => {
  const trace = await read('==00:00:00:00.000 7== Lackey\n L a0,8\n--00:00:00:01.250 7-- x\n==01:02:03:04.567 7== \n');
  expect(trace).toMatchObject({ events: [[READ, 0, 160, 8, READ]], skipped: { banners: 3, titles: 0 } });
});

test.each(['core,op,address', '"Core","R/W","Address"', 'Run of 2026-03-04,,', 'sep=,', '2', 'Lab 2b', 'A,B,C'])(
  '%j is a title',
  async (title) => {
    expect(await read(`${title}\n0,r,a0\n1,w,a0\n`)).toMatchObject({ events: { length: 2 }, skipped: { titles: 1 } });
  },
);

describe('the radix', () => {
  const lines = (count, address, start = '0 r') =>
    Array.from({ length: count }, (_, i) => `${start} ${address(i)}\n`).join('');

  test('decimal addresses give what the same hexadecimal ones give, in every format', async () => {
    const addresses = fc.array(fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(0n, 2n ** 33n)), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...printers), addresses, async ({ print }, list) => {
        const text = (radix) =>
          list.map((a) => print({ core: 1, write: true, size: 8, hex: a.toString(radix) })).join('\n');
        const decimal = await read(text(10).replace(/0x(?!.*:)/g, ''), { radix: 10 });
        expect(decimal.events).toEqual((await read(text(16), { radix: 16 })).events);
      }),
    );
    expect((await read('r 0x10\nr 10', { radix: 10 })).events.map((event) => event[2])).toEqual([16, 10]);
    await expect(read(`r ${2n ** 64n}`, { radix: 10 })).rejects.toThrow(/:1: expected a decimal address/);
    await expect(read('0 r 1a', { radix: 10 })).rejects.toThrow(/:1: expected a decimal address/);
    await expect(read('r 1', { radix: 8 })).rejects.toThrow(/radix: expected 10/);
  });

  test.each([
    ['strided', lines(256, (i) => 2 ** 20 + 16 * i)],
    ['bytes', lines(100, (i) => 5000 + i, 'w')],
    ['scattered din', lines(100, (i) => (i * 2654435761) % 2 ** 32, '0')],
  ])('a trace that looks decimal is refused until the radix is given: %s', async (_, text) => {
    await expect(read(text)).rejects.toThrow(/may be decimal.*--radix 10 or --radix 16/);
    expect((await read(text, { radix: 16 })).notes).toEqual([]);
  });

  test('a slighter doubt is noted, and any sign of hexadecimal ends it', async () => {
    const noted = [expect.stringMatching(/may be decimal.*read them as hexadecimal/)];
    expect((await read('r 16\nr 32\nr 64\n')).notes).toEqual(noted);
    expect((await read(lines(50, (i) => 1000 * i))).notes).toEqual(noted);
    expect((await read('r 1000\nr 1040\n')).notes).toEqual([]);
    expect((await read(lines(100, (i) => `0x${i}`))).notes).toEqual([]);
    expect((await readAll(scratchFolder({ p0: lines(100, (i) => i, 'r'), p1: 'r a0' }))).notes).toEqual([]);
  });
});

test('the quick loop for plain lines agrees with the grammar, on damaged text too', async () => {
  const accesses = fc.sample(access, 6).map((a, i) => ({ ...a, core: i % 2, hex: a.hex.slice(0, 2 * i + 3) }));
  const samples = printers.map(({ print }) => accesses.map(print).join('\n'));
  await fc.assert(
    fc.asyncProperty(fc.oneof(...samples.map(damaged)), async (bytes) => {
      const outcome = (text) =>
        read(text, { radix: 16 }).then(
          ({ events, skipped }) => ({ events, skipped }),
          ({ message }) => message,
        );
      // A blank at the end of a line means nothing, and sends the line to the grammar.
      const text = `${bytes.toString().replace(/[\r\0]/g, '')}\n`;
      expect(await outcome(text)).toEqual(await outcome(text.replaceAll('\n', ' \n')));
    }),
    { numRuns: 300 },
  );
});

test('long files that are read in turns keep their own lines, in either case and at every length', async () => {
  const files = [0, 1, 2].map((core) =>
    Array.from({ length: 6000 }, (_, i) => [
      i % 3 === core ? 1 : 0,
      core,
      ((i + core) * 0xabcdef123) % 16 ** (1 + (i % 12)),
    ]),
  );
  const print = ([kind, , address], i) =>
    `${'rw'[kind]} ${i % 5 ? '' : '0x'}${i % 7 ? address.toString(16) : address.toString(16).toUpperCase()}${i % 997 ? '' : ' '}`;
  const folder = scratchFolder(
    Object.fromEntries(files.map((lines, core) => [`p${core}`, lines.map(print).join('\n')])),
  );
  const { events } = await readAll(folder);
  const found = files.map((_, core) => events.filter((event) => event[1] === core).map((event) => event.slice(0, 3)));
  expect(found).toEqual(files);
});

test('64-bit addresses stay distinct, and in the same set', async () => {
  const high = fc.oneof(
    fc.bigInt(0n, 2n ** 32n - 1n),
    fc.constantFrom(0n, 0xfffffn, 0x100000n, 0x100000n + 45045n, 0xffff8000n),
  );
  const address = fc.tuple(high, fc.constantFrom(0n, 15n, 64n, 0xffffffffn)).map(([h, l]) => (h << 32n) | l);
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(address, { minLength: 1 }), async (addresses) => {
      const folded = (await read(addresses.map((a) => `r ${a.toString(16)}`).join('\n'))).events.map((e) => e[2]);
      expect(new Set(folded.filter(Number.isSafeInteger)).size).toBe(addresses.length);
      const sets = 64n * 12288n * 5n * 7n;
      expect(folded.map((a) => BigInt(a) % sets)).toEqual(addresses.map((a) => a % sets));
    }),
  );
});

test.each([
  ['0 r 10\n0 x 20\n', /:2: expected r or w in "0 x 20"/],
  ['0 r 10\n0 r 2\u00000\n', /:2: expected a hexadecimal address/],
  ['l 0x1fffff50 3\n', /:1: expected/],
  ['0 r zz\n0 r 20\n', /:1: expected a hexadecimal address/],
  ['0 r 10\n0 r 20g\n', /:2: expected a hexadecimal address/],
  ['0 r 10\n-1 r 20\n', /:2: expected a core number/],
  ['0 r 10\n0 r 10000000000000000\n', /:2: .*up to 64 bits/],
  ['0 r 10\nSegmentation fault\n', /:2: expected a core number/],
  ['0 r 10\n$\n0 r 20\n', /:2: expected a core number/],
  ['r 10\nr 20 4\nr 30\n', /:2: expected nothing after the address/],
  [' L 10,4\n L 20,0\n', /:2: expected a decimal size/],
  [' L 10,4\n L 2', /:2: .*a comma and a size/],
  ['0 10\n7 20\n', /:2: expected a label below 3/],
  ['0 1 a1663dc4\n', /:1: expected no further field/],
  ['r 10 4\nv 10 4\n', /:2: .*not simulated/],
  [',r,a0\n0,r,a0\n1,w,a0\n', /:1: expected a core number/],
  ['"","r","a0"\n"0","r","a0"\n', /:1: expected a core number/],
  ['0,,a0\n0,r,a0\n1,w,a0\n', /:1: expected r or w/],
  ['core,op,address\nabout 0,r,a0\n1,w,a0\n', /:2: expected a core number/],
  ['0,r,a0\n#N/A,r,a0\n1,w,a0\n', /:2: expected a core number/],
  [',a0\n0,a0\n', /:1: expected a numeric label/],
  [',a0,4\nL,a0,4\n', /:1: expected L, S/],
  ['r,"1,048"\n', /:1: expected a hexadecimal address/],
  ['0 a0 r\n1 a0 r\n', /:1: expected no further field \(--format din/],
  ['0 a0\n0 a0 write\n', /:2: expected no further field/],
  ['r a0 4\nw 1 a0 4\n', /:2: expected no further field \(--format xdin/],
  ['hello\nworld\n', /:1: "hello" is in no known trace format/],
])('%j is refused with its line and cause', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('options that do not apply are refused', async () => {
  await expect(read('r 10', { format: 'lacky' })).rejects.toThrow(/did you mean "lackey"/);
  await expect(read('r 10', { format: 'lackey' })).rejects.toThrow(/:1: expected L, S, M or I/);
  await expect(read('r 10', { format: 'recorded' })).rejects.toThrow(/no recorded trace/);
  await expect(read('r 10', { dinLabels: 'read' })).rejects.toThrow(/apply to din traces/);
  await expect(read('r 10', { order: 'piped' })).rejects.toThrow(/one file for each core/);
});

test('damaged text gives sound events or a clear error', async () => {
  const accesses = fc.sample(access, 6);
  const samples = printers.map(({ print }) => accesses.map(print).join('\n'));
  await fc.assert(
    fc.asyncProperty(fc.oneof(...[...samples, gzipSync(samples[0])].map(damaged)), async (bytes) => {
      const trace = await resultOrRefusal(() => read(bytes));
      const unsound = trace?.events.filter(
        ([, core, at, size]) => !(core >= 0 && at >= 0 && at < 2 ** 53 && size >= 1),
      );
      expect(unsound ?? []).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});

describe('one file for each core', () => {
  const order = (trace) => trace.events.map(([kind, core, at]) => (kind === BARRIER ? '|' : `${core}:${at}`)).join(' ');
  const files = { p0: 'r 1\nr 2\nr 3\nbarrier\nr 4\n', p1: '', p2: 'w 5\nw 6\nbarrier\nw 7\n' };

  test('interleaved takes turns; piped runs each core to its barrier', async () => {
    const folder = scratchFolder(files);
    expect(order(await readAll(folder))).toBe('0:1 2:5 0:2 2:6 0:3 | 0:4 2:7');
    expect(order(await readAll(folder, { order: 'piped' }))).toBe('0:1 0:2 0:3 2:5 2:6 | 0:4 2:7');
  });

  test.each(['interleaved', 'piped'])('a lock passes from core to core when %s', async (mode) => {
    const section = 'lock 1\nr 8\nw 8\nunlock 1\n';
    const { events } = await readAll(scratchFolder({ a: section + section, b: section + section }), { order: mode });
    expect(events.map((event) => event[1]).join('')).toBe('0000111100001111');
    await expect(readAll(scratchFolder({ a: 'lock 1\nr 8', b: section }), { order: mode })).rejects.toThrow(
      /never releases/,
    );
    await expect(readAll(scratchFolder({ a: 'unlock 1\nr 8', b: '' }), { order: mode })).rejects.toThrow(
      /does not hold/,
    );
  });

  test("a shell's order is undone, and any other is kept", async () => {
    const folder = scratchFolder({ p1: 'r 1', p10: 'r 3', p2: 'r 2' });
    const given = async (...names) => order(await readAll(names.map((name) => join(folder, name))));
    expect(await given('p1', 'p10', 'p2')).toBe('0:1 1:2 2:3');
    expect(await given('p2', 'p1', 'p10')).toBe('0:2 1:1 2:3');
  });

  test.each([
    ['r 1\n', / has a barrier that .*p1 never reaches/],
    ['0 r 1\n', /p1 names its own cores/],
    ['0 1\n', /p1 in din/],
  ])('a file of %j is refused', async (p1, message) => {
    await expect(readAll(scratchFolder({ ...files, p1 }))).rejects.toThrow(message);
  });
});
