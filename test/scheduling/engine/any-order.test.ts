import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conflict, expectSerialResult, programs } from '../../runtime/random-programs.js';
import { shuffledRuntime } from '../shuffler.js';

const settings = fc.record({
  seed: fc.nat(),
  workers: fc.integer({ min: 1, max: 9 }),
  regime: fc.constantFrom('dft', 'di', 'naft'),
  window: fc.constantFrom(2, 8, 1000),
  steal: fc.constantFrom(false, { reach: 'nearest' }, { reach: 'all' }),
});

test.each([
  ['equal serial execution', programs()],
  ['skip exactly what depends on a failure', programs({ failing: true })],
])('random programs %s in any order of the workers', async (_, program) => {
  await fc.assert(
    fc.asyncProperty(settings, program, program, async (options, first, second) => {
      await using rt = await shuffledRuntime(options);
      await expectSerialResult(rt, first);
      await expectSerialResult(rt, second);
    }),
    { numRuns: 80 },
  );
});

function closure(count, ordered) {
  const ancestors = [];
  for (let task = 0; task < count; task++) {
    ancestors[task] = new Set();
    for (let earlier = 0; earlier < task; earlier++) {
      if (ordered(earlier, task))
        for (const ancestor of [earlier, ...ancestors[earlier]]) ancestors[task].add(ancestor);
    }
  }
  return ancestors.map((set) => [...set].sort());
}

test('the graph orders exactly the pairs that a brute-force conflict check orders', async () => {
  await fc.assert(
    fc.asyncProperty(settings, programs({ depth: 0, waits: false, plain: true }), async (options, program) => {
      await using rt = await shuffledRuntime({ ...options, graph: true });
      await expectSerialResult(rt, program);
      const { edges } = rt.graph();
      const conflicts = (a, b) => conflict(program[a].task, program[b].task);
      const direct = new Set(edges.map(String));
      expect(direct.size).toBe(edges.length);
      expect(rt.report().edges).toBe(edges.length);
      expect(edges.filter(([from, to]) => from >= to || !conflicts(from, to))).toEqual([]);
      expect(closure(program.length, (a, b) => direct.has(`${a},${b}`))).toEqual(closure(program.length, conflicts));
    }),
    { numRuns: 150 },
  );
});

test('commutative tasks on a common element never overlap in time', async () => {
  const inMode = (mode, task) => ({ ...task, accesses: task.accesses.map((access) => ({ ...access, mode })) });
  const allCommutative = programs({ depth: 0, waits: false, plain: true }).map((program) =>
    program.map((step) => ({ ...step, task: inMode('commutative', step.task) })),
  );
  await fc.assert(
    fc.asyncProperty(settings, allCommutative, async (options, program) => {
      await using rt = await shuffledRuntime({ ...options, timeline: true });
      await expectSerialResult(rt, program);
      const { id, start, end } = rt.report().timeline;
      const together = id.flatMap((a) => id.filter((b) => start[a] < start[b] && start[b] < end[a]).map((b) => [a, b]));
      expect(
        together.filter(([a, b]) => conflict(inMode('inout', program[a].task), inMode('inout', program[b].task))),
      ).toEqual([]);
    }),
    { numRuns: 30 },
  );
});
