import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createMachine, resolveMachine } from '../../src/machine/index.js';
import { Machine } from '../../src/machine/machine.js';
import { EXCLUSIVE } from '../../src/machine/parts/base/line-state.js';
import { Recalls } from '../../src/machine/protocol/recalls.js';
import { SharedCaches } from '../../src/machine/protocol/shared-caches.js';
import { Transitions } from '../../src/machine/protocol/transitions.js';
import { brokenInvariants } from './invariants.js';
import { runTasks, taskSteps, tinyMachines } from './random-tasks.js';

const programs = fc.sample(taskSteps, 60);
const writeToSharedCache = SharedCaches.prototype.write;
const dataBytes = ({ DWB, DTC }) => DWB.bytes + DTC.bytes;

describe.each(Object.entries(tinyMachines))('%s', (_name, description) => {
  const adaptive = description.directory?.entries === 'unbounded' ? [] : ['raccd+adr'];
  const cases = ['msi', 'mesi', 'mesif'].flatMap((protocol) =>
    ['full', 'pt', 'raccd', ...adaptive].map((coherence) => [protocol, coherence]),
  );

  test.each(cases)('%s with %s coherence never shows stale data', (protocol, coherence) => {
    const config = resolveMachine(description, { protocol });
    for (const [index, steps] of programs.entries()) {
      const machine = new Machine(config, { coherence, check: true });
      const broken = [];
      // Reading every cache is slow, so only the first programs do it after every access.
      runTasks(machine, steps, { afterAccess: () => index < 4 && broken.push(...brokenInvariants(machine)) });
      expect([...broken, ...brokenInvariants(machine), ...machine.findings]).toEqual([]);
      const { incoming, outgoing } = machine.counters().traffic.interModule;
      expect(dataBytes(incoming)).toBe(dataBytes(outgoing));
    }
  });
});

describe('the checker fires', () => {
  afterEach(() => vi.restoreAllMocks());

  function staleLoads(runtimeFor = (_machine) => ({})) {
    let stale = 0;
    for (const steps of programs) {
      const machine = createMachine({ machine: tinyMachines.modules, coherence: 'raccd', check: true });
      runTasks(machine, steps, runtimeFor(machine));
      stale += machine.staleLoads;
    }
    return stale;
  }

  test('without raccd_invalidate', () => {
    expect(staleLoads(() => ({ finish: () => {} }))).toBeGreaterThan(0);
  });

  test('when lines that a region only partly covers are registered', () => {
    // Two tasks own the halves of the middle line of three; a third reads both halves afterwards.
    const halves = (margin) => {
      const machine = createMachine({ coherence: 'raccd', check: true });
      machine.raccdRegister(0, 0, 96 + margin);
      machine.raccdRegister(1, 96 - margin, 96 + margin);
      machine.write(0, 92, 4);
      machine.write(1, 96, 4);
      machine.raccdInvalidate(0);
      machine.raccdInvalidate(1);
      machine.read(2, 92, 8);
      return machine.staleLoads;
    };
    expect([halves(0), halves(32)]).toEqual([0, 1]);
  });

  test('when data that tasks share is registered', () => {
    const everything = (machine) => ({
      register: (core, { start, length }) => machine.raccdRegister(core, start * 4, length * 4),
    });
    expect(staleLoads(everything)).toBeGreaterThan(0);
  });

  test('when a non-coherent request passes a tracked line', () => {
    vi.spyOn(Recalls.prototype, 'stopTracking').mockReturnValue(0);
    expect(staleLoads()).toBeGreaterThan(0);
  });

  test('when a non-coherent write-back does not regain ownership', () => {
    vi.spyOn(SharedCaches.prototype, 'write').mockImplementation(function (line, partition, payload) {
      const regain = vi.spyOn(this, 'regainOwnership').mockReturnValue(0);
      writeToSharedCache.call(this, line, partition, payload);
      regain.mockRestore();
      return 0;
    });
    expect(staleLoads()).toBeGreaterThan(0);
  });

  test('when a write leaves a sharer valid', () => {
    vi.spyOn(Transitions.prototype, 'invalidate').mockReturnValue(undefined);
    expect(staleLoads()).toBeGreaterThan(0);
  });

  test('with the core, address and task of the load', () => {
    const machine = createMachine({ machine: 'flat', coherence: 'raccd', check: true });
    machine.raccdRegister(0, 4096, 64);
    machine.write(0, 4100, 4);
    machine.task = 7;
    machine.read(1, 4096, 4);
    machine.read(1, 4100, 4);
    expect(machine.findings).toMatchObject([{ kind: 'stale-load', core: 1, address: 4100, task: 7 }]);
  });
});

test('the invariant check sees a second writer', () => {
  const machine = createMachine({ machine: 'flat' });
  machine.read(0, 0);
  machine.read(1, 0);
  const { l1 } = machine.hardware.hierarchy.cores;
  l1.setState(l1.lookUp(1, 0), EXCLUSIVE);
  expect(brokenInvariants(machine)).toEqual(['line 0 has a writer and another copy']);
});
