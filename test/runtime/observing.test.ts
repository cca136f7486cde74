import { readFileSync } from 'node:fs';
import { instance } from '@viz-js/viz';
import { expect, test } from 'vitest';
import { TaskGraph } from '../../src/graph/task-graph.js';
import { createRuntime } from '../../src/index.js';
import { shuffledRuntime } from '../scheduling/shuffler.js';
import * as k from './kernels.mjs';
import { pairedNodes } from './machines.js';

async function twoPhases(rt) {
  const x = rt.array(Float64Array, 1);
  rt.spawn(k.fill, { value: 1, x });
  rt.spawn(k.incrementByChild, { x });
  await rt.taskwait();
  rt.spawn(k.look, { x });
  await rt.taskwait();
}

test('events tell the life of each task in order, and of the run', async () => {
  const rt = await shuffledRuntime({ workers: 1 });
  const log = [];
  for (const event of ['taskSpawn', 'taskStart', 'taskEnd', 'idle', 'close']) {
    rt.on(event, ({ id, kernel, status } = {}) => log.push([event, id, kernel, status].join(' ').trim()));
  }
  const x = rt.array(Float64Array, 1);
  rt.spawn(k.fail, { how: 'now', x });
  rt.spawn(k.look, { x });
  await expect(rt.taskwait()).rejects.toThrow('now');
  await rt.close();
  expect(log).toEqual([
    'taskSpawn 0 fail',
    'taskSpawn 1 look',
    'taskStart 0 fail',
    'taskEnd 0 fail failed',
    'taskEnd 1 look skipped',
    'idle',
    'close',
  ]);
  expect(() => rt.on('taskend', () => {})).toThrow('did you mean "taskEnd"');
});

test('`once` and `off` end a subscription', async () => {
  await using rt = await shuffledRuntime();
  const calls = { once: 0, off: 0 };
  const listener = () => calls.off++;
  rt.once('taskEnd', () => calls.once++).on('taskEnd', listener);
  await twoPhases(rt);
  rt.off('taskEnd', listener);
  await twoPhases(rt);
  expect(calls).toEqual({ once: 1, off: 4 });
});

test('the graph as JSON equals the stored sample', async () => {
  await using rt = await shuffledRuntime({ graph: true });
  await twoPhases(rt);
  const sample = JSON.parse(readFileSync(new URL('samples/graph.json', import.meta.url), 'utf8'));
  expect(JSON.parse(JSON.stringify(rt.graph()))).toEqual(sample);
});

test('Graphviz reads the DOT, and shows any kernel name as it is', async () => {
  const names = ['a" -> b; \\N', '&lt;b>\\'];
  const graph = new TaskGraph(
    names.map((kernel, id) => ({ id, kernel, phase: 0 })),
    [[0, 1]],
  );
  const drawn: any = (await instance()).renderJSON(graph.toDot());
  expect(drawn.edges).toHaveLength(1);
  const svg = (await instance()).renderString(graph.toDot(), { format: 'svg' });
  expect(svg).toContain('a&quot; &#45;&gt; b; \\N 0');
  expect(svg).toContain('&amp;lt;b&gt;\\ 1');
});

test('the timeline has a row for each task, and names the victim of each steal', async () => {
  await using rt = await shuffledRuntime({ timeline: true });
  const x = rt.array(Float64Array, 1);
  await twoPhases(rt);
  for (let i = 0; i < 5000; i++) rt.spawn(k.look, { x }, { node: 2 });
  await rt.taskwait();
  const { timeline, steals } = rt.report();
  expect(timeline.id).toHaveLength(5004);
  expect(timeline.kernel.slice(0, 4).map((i) => timeline.kernels[i])).toEqual([
    'fill',
    'incrementByChild',
    'increment',
    'look',
  ]);
  expect([timeline.parent.slice(0, 4), timeline.phase.slice(0, 5)]).toEqual([
    [-1, -1, 1, -1],
    [0, 0, 0, 1, 2],
  ]);
  expect(timeline.start[1]).toBeGreaterThan(timeline.end[0]);
  expect(new Set(timeline.id.slice(4).map((i) => `${timeline.worker[i]} ${timeline.stolenFrom[i]}`))).toEqual(
    new Set(['2 -1', '3 2']),
  );
  expect(timeline.stolenFrom.filter((node) => node >= 0)).toHaveLength(steals);
  expect(() => rt.graph()).toThrow('graph: true');
});

test.each([
  [{ worker: 2 }, 'did you mean "workers"'],
  [{ backend: 'thread' }, 'did you mean "threads"'],
  [{ regime: 'nuft' }, 'did you mean "naft"'],
  [{ workers: 0 }, 'workers must be a whole number'],
  [{ workers: 1e6 }, 'from 1 to 1024'],
  [{ machine: 'flat' }, 'cannot honour the option "machine"'],
  [{ check: true }, 'cannot honour the option "check"'],
  [{ backend: 'sim', pin: true }, 'cannot honour the option "pin"'],
  [{ graph: 'yes' }, 'true or false'],
  [{ steal: { reach: 'neares' } }, 'did you mean "nearest"'],
  [{ steal: { delay: -1 } }, 'microseconds'],
  [{ signal: {} }, 'AbortSignal'],
  [{ topology: { ...pairedNodes(1), distances: [[10]] } }, '2 rows of 2'],
  [{ topology: { nodes: [{ id: 0, cpus: [], memory: 1 }], distances: [[10]] } }, 'CPU'],
  [null, 'expected an object'],
])('createRuntime refuses %j', async (options: any, message) => {
  await expect(createRuntime(options)).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(message),
  });
});

test('bad arrays, and a second kernel of one name, are refused', async () => {
  await using rt = await shuffledRuntime();
  expect(() => rt.array(Array, 1)).toThrow('typed array type');
  expect(() => rt.array(Float64Array, -1)).toThrow('length must be a whole number');
  expect(() => rt.array(Float64Array, 2 ** 50, { name: 'huge' })).toThrow('cannot allocate 8.00 PiB for array "huge"');
  expect(() => rt.tiled(Float64Array, 4, 4, {})).toThrow('tile must be a whole number');
  const x = rt.array(Float64Array, 2 ** 25);
  expect(() => rt.spawn(k.contribute.Float64Array.sum, { value: 1, into: x })).toThrow(
    'reduction copies must stay under',
  );
  rt.spawn(k.look, { x });
  expect(() => rt.spawn({ ...k.look }, { x })).toThrow('two kernels called "look"');
});
