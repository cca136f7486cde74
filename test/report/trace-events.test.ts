// The rules of the Trace Event Format for its JSON object form, complete events (X) and metadata events (M).
import { expect, test } from 'vitest';
import { z } from 'zod';
import { renderTraceEvents, run } from '../../dist/studies/index.js';

const metadata = (name, args) => z.object({ ph: z.literal('M'), name: z.literal(name), pid: z.int(), args });
const named = z.object({ name: z.string() });
const thread = { tid: z.int() };
const complete = z.object({
  ph: z.literal('X'),
  name: z.string(),
  cat: z.string(),
  pid: z.int(),
  tid: z.int(),
  ts: z.number().nonnegative(),
  dur: z.number().nonnegative(),
  args: z.record(z.string(), z.json()),
});
const format = z.object({
  displayTimeUnit: z.enum(['ms', 'ns']),
  traceEvents: z.array(
    z.union([
      complete,
      metadata('process_name', named),
      metadata('thread_name', named).extend(thread),
      metadata('thread_sort_index', z.object({ sort_index: z.int() })).extend(thread),
    ]),
  ),
});

/** A thread's slices must nest or be apart. Viewers keep whole nanoseconds. */
function crossings(slices) {
  const spans = slices.map(({ tid, ts, dur }) => [
    tid,
    Math.round(ts * 1e3),
    Math.round(ts * 1e3) + Math.round(dur * 1e3),
  ]);
  return spans.filter(([tid, start, end]) => spans.some(([t, s, e]) => t === tid && start < s && s < end && end < e));
}

test.each([
  ['threads', { workers: 2, native: false }],
  ['the simulator', { machine: 'bullion-s' }],
])('the timeline of a run on %s keeps the rules of the format', async (_, options) => {
  const report = await run('gauss-seidel', { ...options, params: { n: 32, block: 8, iterations: 3 }, timeline: true });
  const { traceEvents } = format.parse(JSON.parse([...renderTraceEvents(report)].join('')));
  const slices = traceEvents.filter(({ ph }) => ph === 'X');
  const threads = traceEvents.filter(({ name }) => name === 'thread_name').map(({ tid }) => tid);
  expect(slices).toHaveLength(report.tasks);
  expect(slices.filter(({ tid }) => !threads.includes(tid))).toEqual([]);
  expect(crossings(slices)).toEqual([]);
  const [{ tid, ts, dur }] = slices;
  expect(crossings([...slices, { tid, ts: ts + dur / 2, dur }])).not.toEqual([]);
});
