// The reading thread runs from the build.
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readAhead } from '../../dist/traces/ahead/reader.js';
import { SLOTS, WRITTEN } from '../../dist/traces/ahead/ring.js';
import { openTrace } from '../../dist/traces/open.js';
import { findSources } from '../../dist/traces/source.js';
import { scratchFile } from '../scratch.js';

// More than goes round the ring twice.
const plain = Array.from({ length: 150_000 }, (_, i) => `${i % 3} ${'rw'[i % 2]} a${(8 * i).toString(16)}\n`).join('');

/** All that a reading gives, with the events folded into a number. After five batches it waits for the thread. */
async function outcome(path, isAhead, start = {}) {
  const opened = await openTrace(await findSources([path], false, []), {}, false);
  const limits = { limit: 8, wayOut: 'use fewer' };
  opened.reader.limitCores(limits.limit, limits.wayOut);
  const trace = isAhead ? readAhead(opened, { path, options: {}, ...limits, ...start }) : opened;
  const { reader } = trace;
  let [events, digest, batches, isShared, failure] = [0, 0, 0, false];
  try {
    while (await reader.next()) {
      const { length, kinds, cores, addresses, sizes } = reader.batch;
      for (let i = 0; i < length; i++)
        digest = (31 * digest + kinds[i] + 8 * cores[i] + (addresses[i] | 0) + sizes[i]) | 0;
      events += length;
      isShared = kinds.buffer instanceof SharedArrayBuffer;
      if (trace === opened || isShared || ++batches < 5) continue;
      while (Atomics.load(reader.ring.words, WRITTEN) < SLOTS && reader.worker.threadId >= 0) await setTimeout(5);
    }
  } catch (error) {
    failure = `${error.name}: ${error.message}`;
  }
  await reader.close();
  if (failure) return { failure };
  const { skipped, notes, space } = trace;
  return { events, digest, cores: reader.cores, skipped, notes, moved: space.movedSegments, isAhead: isShared };
}

test('another thread gives the same events, cores, notes and skipped lines', async () => {
  const path = scratchFile('long.trace', `My trace\n${plain}# later\nbarrier\n6 w ffffffffff600000\n`);
  const here = await outcome(path, false);
  expect(here).toMatchObject({ events: 150_002, cores: 7, moved: 1, skipped: { titles: 1, comments: 1 } });
  expect(await outcome(path, true)).toEqual({ ...here, isAhead: true });
});

test('it refuses a line far down in the same words', async () => {
  const path = scratchFile('long.trace', `${plain}9 r a0\n`);
  const here = await outcome(path, false);
  expect(here.failure).toMatch(/^UsageError: .*150001.*there is no core 9: use fewer/);
  expect(await outcome(path, true)).toEqual(here);
});

test('a thread that cannot start leaves the reading to this one', async () => {
  const uncloneable = { options: { format: () => {} } };
  expect(await outcome(scratchFile('short.trace', '0 r a0\n'), true, uncloneable)).toMatchObject({
    events: 1,
    isAhead: false,
  });
});

test('so does one that fails before its first event', async () => {
  const path = scratchFile('long.trace', `${plain}# the end\n`);
  expect(await outcome(path, true, { path: `${path}.gone` })).toEqual(await outcome(path, false));
});
