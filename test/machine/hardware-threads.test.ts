import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { resolveMachine } from '../../src/machine/index.js';
import { Machine } from '../../src/machine/machine.js';
import { NONE } from '../../src/machine/parts/base/line-state.js';
import { Random } from '../../src/support/random.js';
import { runsLongTests } from '../long.js';
import { brokenInvariants } from './invariants.js';
import { runTasks, taskSteps, tinyMachines } from './random-tasks.js';

const programs = fc.sample(taskSteps, runsLongTests ? 200 : 20);

function build(description, set, coherence = 'raccd') {
  return new Machine(resolveMachine(description, { 'core.threads': 2, ...set }), {
    coherence,
    check: true,
    driver: 'tasks',
  });
}

/** Shows a machine's hardware threads as cores: 0 and 1 start on core 0, 2 and 3 on core 1, and so on. */
function threadsOf(machine, count = 2 * machine.config.cores) {
  const seats = Array.from({ length: count }, (_, seat) => seat);
  const enter = (thread) => {
    machine.selectThread(seats[thread] >> 1, seats[thread] & 1);
    return seats[thread] >> 1;
  };
  const methods = ['read', 'write', 'raccdRegister', 'raccdInvalidate'].map((name) => [
    name,
    (thread, ...rest) => machine[name](enter(thread), ...rest),
  ]);
  return {
    ...Object.fromEntries(methods),
    config: { cores: count },
    swap(a, b) {
      const ranges = [a, b].map((thread) => machine.leaveCore(enter(thread)));
      [seats[a], seats[b]] = [seats[b], seats[a]];
      for (const [index, thread] of [a, b].entries()) machine.joinCore(enter(thread), ranges[index]);
    },
  };
}

/** Runs the random programs on eight threads, two of which swap seats after one access in `period`. */
function problems(description, { coherence = 'raccd', period = 8, mutate = (_machine) => {} } = {}) {
  const random = new Random(1);
  return programs.flatMap((steps) => {
    const machine = build(description, coherence === 'raccd' ? { 'ncrt.entries': 4 } : {}, coherence);
    mutate(machine);
    const threads = threadsOf(machine, 8);
    const afterAccess = () => {
      const [a, b] = [random.below(8), random.below(8)];
      if (period > 0 && a !== b && random.below(period) === 0) threads.swap(a, b);
    };
    runTasks(threads, steps, { afterAccess });
    return [...machine.findings, ...brokenInvariants(machine)];
  });
}

test.each(Object.entries(tinyMachines))('%s shows no stale data to threads that share cores and move', (_, tiny) => {
  expect(problems(tiny)).toEqual([]);
  expect(problems(tiny, { period: 0 })).toEqual([]);
  expect(problems(tiny, { coherence: 'pt' })).toEqual([]);
});

describe('the checker fires', () => {
  afterEach(() => vi.restoreAllMocks());
  const staleLoads = (mutate) => problems(tinyMachines.modules, { mutate }).filter(({ kind }) => kind).length;

  /** Thread 0 reads a declared line. Its sibling reads it undeclared, and goes on doing so after another task wrote it. */
  function siblingReads(mutate) {
    const machine = build('raccd-16', {});
    mutate(machine);
    const threads = threadsOf(machine);
    threads.raccdRegister(0, 0, 128);
    threads.read(0, 0);
    threads.read(1, 0);
    threads.read(1, 64);
    threads.raccdInvalidate(0);
    threads.write(2, 0);
    threads.write(2, 64);
    threads.read(1, 0);
    threads.read(1, 64);
    return machine.findings.map(({ address }) => address);
  }

  test("if a miss may match a sibling's NCRT entry", () => {
    expect(siblingReads(() => {})).toEqual([]);
    expect(siblingReads(({ hardware }) => vi.spyOn(hardware.classifier, 'isOwn').mockReturnValue(true))).toEqual([64]);
  });

  test("if a hit takes a sibling's line over", () => {
    const takeOver = (machine) => {
      const { l1 } = machine.hardware.hierarchy.cores;
      const read = machine.read.bind(machine);
      machine.read = (core, address) => {
        read(core, address);
        const slot = l1.lookUp(core, address / 64);
        if (slot !== NONE && l1.isNonCoherent(slot)) l1.setThread(slot, machine.hardware.classifier.running[core]);
      };
    };
    expect(siblingReads(takeOver)).toEqual([0]);
  });

  test('if lines carry no thread id', () => {
    const untagged = ({ hardware }) => vi.spyOn(hardware.hierarchy.cores.l2, 'setThread').mockReturnValue(undefined);
    expect(staleLoads(untagged)).toBeGreaterThan(0);
  });

  test('if a migrating thread leaves its lines behind', () => {
    const noFlush = (machine) => {
      const { classifier } = machine.hardware;
      machine.leaveCore = (core) => {
        const ranges = classifier.ranges(core);
        classifier.clear(core);
        return ranges;
      };
    };
    expect(staleLoads(noFlush)).toBeGreaterThan(0);
  });

  test('if it leaves its NCRT entries behind', () => {
    const entriesStay = (machine) => {
      const leaveCore = machine.leaveCore.bind(machine);
      machine.leaveCore = (core) => {
        machine.joinCore(core, leaveCore(core));
        return [];
      };
    };
    // Thread 2 takes the seat of thread 0, and reads undeclared what that one had registered.
    const heirReads = (mutate) => {
      const machine = build('raccd-16', {});
      mutate(machine);
      const threads = threadsOf(machine);
      threads.raccdRegister(0, 0, 64);
      threads.swap(0, 2);
      threads.raccdInvalidate(0);
      threads.read(2, 0);
      threads.write(4, 0);
      threads.read(2, 0);
      return machine.staleLoads;
    };
    expect([heirReads(() => {}), heirReads(entriesStay)]).toEqual([0, 1]);
  });
});

function sweep(threads, thread, first, lines) {
  for (let line = first; line < first + lines; line++) threads.read(thread, 64 * line);
}

test("raccd_invalidate takes only its own thread's lines and entries", () => {
  const machine = build('raccd-16', {});
  const threads = threadsOf(machine);
  threads.raccdRegister(0, 0, 10 * 64);
  // Adjacent to the first, and yet an entry of its own.
  threads.raccdRegister(1, 10 * 64, 30 * 64);
  sweep(threads, 0, 0, 10);
  sweep(threads, 1, 10, 20);
  const before = machine.clocks[0];
  threads.raccdInvalidate(0);
  expect([machine.counter('raccd.flushedLines'), machine.clocks[0] - before]).toEqual([10, 10]);
  sweep(threads, 1, 10, 30);
  expect(machine.counters().deactivation).toMatchObject({ nonCoherentMisses: 10 + 20 + 10, coherentMisses: 0 });
});

test('a thread takes its entries to the new core, as far as they fit beside those of its new sibling', () => {
  const machine = build('raccd-16', { 'ncrt.entries': 3 });
  const threads = threadsOf(machine);
  for (const first of [0, 10]) threads.raccdRegister(0, 64 * first, 5 * 64);
  for (const first of [20, 30]) threads.raccdRegister(3, 64 * first, 5 * 64);
  for (const first of [0, 10]) sweep(threads, 0, first, 5);
  threads.swap(0, 2);
  for (const first of [0, 10]) sweep(threads, 0, first, 5);
  expect(machine.counters()).toMatchObject({
    raccd: { registers: 4, invalidates: 2, overflows: 1, flushedLines: 10 },
    deactivation: { nonCoherentMisses: 10 + 5, coherentMisses: 5 },
    cores: { 0: { readMisses: 10 }, 1: { readMisses: 10 } },
  });
});
