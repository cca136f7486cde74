import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readBytes } from '../../src/support/input.js';
import { INVALIDATE, READ, REGISTER, WRITE } from '../../src/traces/events/batch.js';
import { openTrace } from '../../src/traces/open.js';
import { FrameReader, FrameWriter, SIGNATURE } from '../../src/traces/recorded/frames.js';
import { TraceRecorder } from '../../src/traces/recorded/recorder.js';
import { findSources } from '../../src/traces/source.js';
import { damaged, resultOrRefusal } from '../damage.js';
import { inPieces, scratchFolder } from '../scratch.js';
import { readAll } from './events.js';
import { addressStreams } from './streams.js';

const siteOf = (id) => ({ file: 'a.ts', line: id, column: 1, text: `x${id}` });

function record(events, path = join(scratchFolder(), 'run.trace')) {
  let current = 0;
  const run = { machine: 'flat', cores: 3, nodes: 1, coherence: 'raccd' };
  const recorder = new TraceRecorder(path, run, { currentRef: () => current, siteOf });
  for (const [kind, core, address, size, ref] of events) {
    current = ref;
    if (kind === REGISTER) recorder.registered(core, address, size);
    else if (kind === INVALIDATE) recorder.invalidated(core);
    else recorder.issued(core, address, size, kind === WRITE);
  }
  recorder.close();
  return path;
}

const small = [
  [REGISTER, 1, 4096, 2 ** 40, -1],
  [READ, 1, 4096, 8, 2],
  [WRITE, 2, 2 ** 53 - 8, 4, 5],
  [INVALIDATE, 1, 0, 0, -1],
];

test('events, names and the run come back', async () => {
  const trace = await readAll(record(small));
  expect(trace.events).toEqual(small);
  expect(trace.siteOf(2)).toEqual(siteOf(2));
  expect(trace.reader).toMatchObject({ cores: 3, run: { machine: 'flat', coherence: 'raccd' } });
});

test('any stream comes back as it was', async () => {
  const path = join(scratchFolder(), 'run.trace');
  const head = fc.tuple(
    fc.constantFrom(READ, WRITE),
    fc.nat(2),
    fc.constantFrom(1, 8),
    fc.integer({ min: -1, max: 2 }),
  );
  await fc.assert(
    fc.asyncProperty(addressStreams, fc.array(head, { minLength: 1, maxLength: 7 }), async (addresses, heads) => {
      const events = addresses.map((address, i) => heads[i % heads.length].toSpliced(2, 0, address));
      expect((await readAll(record(events, path))).events).toEqual(events);
    }),
    { numRuns: 300 },
  );
});

test('a loop nest of several blocks takes a few hundred bytes, and comes back', async () => {
  const count = 5_000_000;
  const addressOf = (i) => (i % 2) * 2 ** 30 + Math.floor(i / 2000) * 16384 + (i % 2000) * 4;
  function* events() {
    for (let i = 0; i < count; i++) yield [i % 2, 0, addressOf(i), 8, i % 2];
  }
  const path = record(events());
  expect(statSync(path).size).toBeLessThan(500);
  const { reader } = await openTrace(await findSources([path], false, []), {}, false);
  let [seen, wrong] = [0, 0];
  while (await reader.next()) {
    for (let i = 0; i < reader.batch.length; i++) if (reader.batch.addresses[i] !== addressOf(seen++)) wrong++;
  }
  expect([seen, wrong]).toEqual([count, 0]);
});

test('a file cut off anywhere is refused', async () => {
  const bytes = readFileSync(record(small));
  for (let length = 1; length < bytes.length; length++) {
    await expect(readAll(inPieces(bytes.subarray(0, length)))).rejects.toThrow(/cut off/);
  }
});

test('a damaged file is refused', async () => {
  const bytes = readFileSync(record(small));
  await fc.assert(
    fc.asyncProperty(damaged(bytes), async (changed) => {
      fc.pre(changed.length > 1 && !changed.equals(bytes));
      await expect(readAll(inPieces(changed))).rejects.toMatchObject({ name: 'UsageError' });
    }),
    { numRuns: 500 },
  );
});

test('damage behind right checksums gives sound events or a clear error', async () => {
  const path = record(small);
  const reader = new FrameReader(readBytes(path), path);
  const [header, block] = [await reader.read(), await reader.read()];
  await reader.close();
  const frames = fc.oneof(fc.tuple(damaged(header), fc.constant(block)), fc.tuple(fc.constant(header), damaged(block)));
  await fc.assert(
    fc.asyncProperty(frames, async (payloads) => {
      const writer = new FrameWriter(path);
      for (const payload of payloads) writer.write(payload);
      writer.close(true);
      const trace = await resultOrRefusal(() => readAll(path));
      const isSound = ([, core, address, size]) =>
        core >= 0 && core < trace.reader.cores && address >= 0 && size >= 0 && Number.isSafeInteger(address + size);
      expect(trace?.events.find((event) => !isSound(event))).toBeUndefined();
    }),
    { numRuns: 300 },
  );
});

test('a newer version is refused', async () => {
  const bytes = readFileSync(record(small));
  bytes[SIGNATURE.length] = 2;
  await expect(readAll(inPieces(bytes))).rejects.toThrow(/version 2, and this homenode reads up to 1/);
});
