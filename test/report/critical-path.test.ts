import fc from 'fast-check';
import { expect, test } from 'vitest';
import { criticalPath, rowEdges } from '../../src/report/critical-path.js';
import { timelineOf } from './reports.js';

const pathOf = (timeline) => criticalPath(timeline, rowEdges(timeline));

test('its length is the time that unlimited workers would take, and its tasks add up to it', () => {
  const task = fc.record({
    time: fc.nat(20),
    after: fc.array(fc.nat(), { maxLength: 3 }),
    wait: fc.nat(5),
    late: fc.nat(9),
  });
  fc.assert(
    fc.property(fc.array(task, { minLength: 1, maxLength: 25 }), (specs) => {
      const [tasks, edges, ideal] = [[], [], []];
      let first = 0;
      for (const [i, { time, after, wait, late }] of specs.entries()) {
        if (wait === 0) first = i;
        const sources = i > first ? after.map((n) => first + (n % (i - first))) : [];
        const before = [...Array(first).keys(), ...sources];
        edges.push(...sources.map((from) => [from, i]));
        ideal[i] = Math.max(0, ...before.map((j) => ideal[j])) + time;
        const start = Math.max(0, ...before.map((j) => tasks[j].end)) + late;
        tasks.push({ start, end: start + time, phase: first });
      }
      const { rows, length } = pathOf(timelineOf(tasks, edges));
      expect(length).toBe(Math.max(...ideal));
      expect(rows.reduce((sum, row) => sum + specs[row].time, 0)).toBe(length);
    }),
  );
});

test("a task's successor also follows its children and grandchildren", () => {
  const tasks = [
    { start: 0, end: 1 },
    { start: 30, end: 32 },
    { start: 1, end: 5, parent: 0 },
    { start: 1, end: 9, parent: 0 },
    { start: 5, end: 25, parent: 2 },
  ];
  expect(pathOf(timelineOf(tasks, [[0, 1]]))).toEqual({ rows: [0, 2, 4, 1], length: 27, work: 35 });
});

test('edges to tasks that never ran are passed over', () => {
  const tasks = [
    { id: 0, start: 0, end: 4 },
    { id: 3, start: 4, end: 6 },
  ];
  expect(
    pathOf(
      timelineOf(tasks, [
        [0, 1],
        [0, 3],
        [2, 3],
      ]),
    ),
  ).toEqual({ rows: [0, 1], length: 6, work: 6 });
});
