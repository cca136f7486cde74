import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeclarationChecker } from '../../src/analysis/checks/checker.js';

const tokens = { name: 'tokens', address: 4096, bytes: 8, elementSize: 1 };
const shared = { name: 'shared', address: 8192, bytes: 8, elementSize: 1 };
const region = (array, mode, start, length) => ({
  argument: array.name,
  mode,
  array,
  address: array.address + start,
  rows: 1,
  rowBytes: length,
  strideBytes: 0,
});

/** Runs each task's one access to the shared array, in the order given, and returns the pairs said to race. */
function check(tasks, order = tasks.map((_, id) => id)) {
  const checker = new DeclarationChecker(() => undefined);
  for (const id of order) {
    const { uses, element, write } = tasks[id];
    const loose = region(shared, 'untracked', 0, 8);
    const regions = [loose, ...uses.map(([token, writes]) => region(tokens, writes ? 'inout' : 'in', token, 1))];
    const task = { id, kernel: `k${id}`, regions, parent: undefined };
    checker.taskStarted(task);
    checker.listenTo(loose).access(shared.address + element, 1, 2 + Number(write), true, false);
    checker.taskEnded(task);
  }
  return checker.findings().map(({ task, other }) => [task, other.task]);
}

test('a loop told whole has the findings of its accesses told one by one', () => {
  const array = { name: 'grid', address: 4096, bytes: 4 * 3000, elementSize: 4 };
  // Blocks of 4 rows, 12 elements apart, that lie around the end of a page of the detector's.
  const block = fc.record({
    mode: fc.constantFrom('in', 'out', 'inout', 'untracked'),
    start: fc.integer({ min: 990, max: 1020 }),
    cols: fc.constantFrom(8, 12),
  });
  const lane = fc.record({
    through: fc.nat(1),
    from: fc.nat(43),
    step: fc.constantFrom(0, 1, -1, 2, 12, -12),
    ref: fc.nat(40),
  });
  const loop = fc.record({
    lanes: fc.array(lane, { minLength: 1, maxLength: 3 }),
    iterations: fc.integer({ min: 2, max: 20 }),
    signals: fc.boolean(),
  });
  const task = fc.record({ blocks: fc.tuple(block, block), loops: fc.array(loop, { maxLength: 5 }) });
  const findings = (tasks, whole) => {
    const checker = new DeclarationChecker((id) => ({ file: 'k.js', line: id, column: 1, text: '' }));
    for (const [id, { blocks, loops }] of tasks.entries()) {
      const regions = blocks.map(({ mode, start, cols }, index) => ({
        ...region(array, mode, 4 * start, 4 * cols),
        argument: `r${index}`,
        rows: 4,
        strideBytes: 48,
      }));
      const watched = { id, kernel: `k${id}`, regions, parent: undefined };
      checker.taskStarted(watched);
      const listeners = regions.map((each) => checker.listenTo(each));
      for (const { lanes, iterations: wanted, signals } of loops) {
        if (signals) listeners[0].access(regions[0].address, 4, 99, true, true);
        const room = ({ from, step }) => (step === 0 ? wanted : 1 + Math.trunc((step > 0 ? 43 - from : -from) / step));
        const iterations = Math.min(wanted, ...lanes.map(room));
        if (iterations < 2) continue;
        for (let n = 0; n < (whole ? 1 : iterations); n++) {
          for (const { through, from, step, ref } of lanes) {
            const address = regions[through].address + 4 * (from + n * step);
            if (whole) listeners[through].lane(address, 4, ref, 4 * step);
            else listeners[through].access(address, 4, ref, true, false);
          }
        }
        if (whole) listeners[0].endLoop(iterations);
      }
      checker.taskEnded(watched);
    }
    return checker.findings();
  };
  fc.assert(
    fc.property(fc.array(task, { minLength: 2, maxLength: 5 }), (tasks) => {
      expect(findings(tasks, true)).toEqual(findings(tasks, false));
    }),
    { seed: 1, numRuns: 250 },
  );
});

test('in any schedule, a task is blamed just when an earlier one conflicts with it and no path joins them', () => {
  const task = fc.record({
    uses: fc.uniqueArray(fc.tuple(fc.nat(3), fc.boolean()), { maxLength: 3, selector: ([token]) => token }),
    element: fc.nat(3),
    write: fc.boolean(),
    priority: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(task, { minLength: 2, maxLength: 24, size: 'max' }), (tasks) => {
      // The detector remembers eight unordered accesses to an element.
      fc.pre(tasks.every(({ element }) => tasks.filter((other) => other.element === element).length <= 8));
      const ancestors: Set<number>[] = [];
      for (const { uses } of tasks) {
        const direct = [...ancestors.keys()].filter((id) =>
          tasks[id].uses.some(([token, writes]) => uses.some(([t, w]) => t === token && (w || writes))),
        );
        ancestors.push(new Set(direct.flatMap((id) => [id, ...ancestors[id]])));
      }
      const order: number[] = [];
      while (order.length < tasks.length) {
        const isReady = (id) => !order.includes(id) && [...ancestors[id]].every((other) => order.includes(other));
        order.push([...tasks.keys()].filter(isReady).sort((a, b) => tasks[a].priority - tasks[b].priority)[0]);
      }
      const race = (later, earlier) =>
        tasks[later].element === tasks[earlier].element &&
        (tasks[later].write || tasks[earlier].write) &&
        !ancestors[later].has(earlier);

      const found = check(tasks, order);
      for (const [later, earlier] of found) expect(race(later, earlier)).toBe(true);
      const racers = order.filter((later, i) => order.slice(0, i).some((earlier) => race(later, earlier)));
      expect(found.map(([later]) => later)).toEqual(racers);
    }),
    { numRuns: 300 },
  );
});

test('readers in a long chain and behind it are ordered after its head, and a stranger is not', () => {
  const chain = Array.from({ length: 10_000 }, (_, id) => ({ uses: [[0, true]], element: 0, write: id === 0 }));
  const behind = Array(10_000).fill({ uses: [[0, false]], element: 0, write: false });
  expect(check([...chain, ...behind, { uses: [], element: 0, write: false }])).toEqual([[20_000, 0]]);
});
