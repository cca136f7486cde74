import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createRuntime } from '../../../src/index.js';
import { createMachine, resolveMachine } from '../../../src/machine/index.js';
import { Machine } from '../../../src/machine/machine.js';
import { Mover } from '../../../src/machine/paging/mover.js';
import { Transfers } from '../../../src/machine/paging/transfers.js';
import { placements } from '../../../src/machine/policies/placement/registry.js';
import { Memory } from '../../../src/machine/protocol/memory.js';
import { replay } from '../../../src/studies/replay.js';
import { run } from '../../../src/studies/run.js';
import { Random } from '../../../src/support/random.js';
import { inPieces } from '../../scratch.js';
import { brokenInvariants } from '../invariants.js';
import { runTasks, taskSteps, tinyMachines } from '../random-tasks.js';
import { range } from './harness.js';

const programs = fc.sample(taskSteps, 6);
const names = placements.policies.map(({ name }) => name);

const common = { tlb: { entries: 2 }, dram: { banks: 2, rowSize: 32 }, placement: 'first-touch' };
const paging = { timeScale: 2e-6, shootdownLatency: 50, faultLatency: 50 };
const machines = {
  modules: { ...tinyMachines.modules, ...common, paging },
  'one chip': { ...tinyMachines['one chip'], ...common, paging, numa: { nodes: 2, nodesPerSocket: 2 } },
  // Two pages each, of the six that the tasks use.
  GPUs: {
    ...tinyMachines['no shared cache'],
    ...common,
    paging: { ...paging, driver: 'gpu' },
    numa: { nodes: 2, memory: 64 },
  },
};

/** Thresholds that a few dozen accesses reach. */
const eager = {
  sammu: { 'sammu.lead': 1 },
  ipm: { 'ipm.shift': 0, 'ipm.lead': 0 },
  'controller-migration': { 'controllerMigration.epoch': 1e9, 'controllerMigration.drop': 0 },
  'origin-counters': { 'originCounters.threshold': 2 },
  'access-counter': { 'accessCounter.accesses': 2 },
  grit: { 'grit.accesses': 2, 'grit.threshold': 2 },
};
const still = ['first-touch', 'interleave', 'adaptive-first-touch'];

/** Moves and replicates any page at any moment, in every manner. */
function chaos(hooks) {
  return {
    name: 'chaos',
    create({ pages, topology }) {
      const random = new Random(7);
      const act = () => {
        const [page, node, kind] = [random.below(6), random.below(topology.nodes.length), random.below(12)];
        if (kind < 3) pages.migrate(page, node, ['eager', 'lazy', 'poison'][kind]);
        else if (kind < 6) pages.replicate(page, node);
        return 300;
      };
      return { place: (_page, node) => node, ...Object.fromEntries(hooks.map((hook) => [hook, act])) };
    },
  };
}
const chaotic = {
  'any moves': chaos(['access', 'memoryAccess', 'tlbFill', 'tlbEvict', 'epoch']),
  'any moves, with a page table for each node': chaos(['fault', 'access', 'tlbEvict', 'epoch']),
};

/** Runs the random programs, and counts the moves that happened while some core had a region registered. */
function exercise(description, set, options) {
  const config = resolveMachine(description, set);
  const outcome = { problems: [], moves: 0, movesWhileRegistered: 0 };
  for (const steps of programs) {
    const machine: any = new Machine(config, { check: true, ...options });
    const { pager, classifier, pageTable } = machine.hardware;
    let moves = 0;
    const afterAccess = () => {
      const now = pager ? pager.tally.migrations + pager.tally.replicas : 0;
      if (classifier?.used?.some(Boolean)) outcome.movesWhileRegistered += now - moves;
      moves = now;
    };
    runTasks(machine, steps, { afterAccess });
    outcome.moves += moves;
    outcome.problems.push(...machine.findings, ...brokenInvariants(machine));
    const resident = [...(pager?.pages.values() ?? [])].flatMap(({ copies }) => copies.filter((copy) => copy.resident));
    const counted = range(config.nodes.length).map((node) => resident.filter((copy) => copy.node === node).length);
    if (pager && String(counted) !== String(pageTable.pagesOnNode)) outcome.problems.push('memory has leaked');
  }
  return outcome;
}

// feedback and tafe need a program, and are among those of the next group.
describe.each([...names.filter((name) => name !== 'feedback' && name !== 'tafe'), ...Object.keys(chaotic)])(
  '%s',
  (name) => {
    test.each(['full', 'pt', 'raccd'])('never shows stale data with %s coherence', (coherence) => {
      const own = chaotic[name];
      const set = own ? {} : { placement: name, ...eager[name] };
      const outcomes = Object.values(machines).map((machine) =>
        exercise(machine, set, { coherence, policies: { placement: own } }),
      );
      expect(outcomes.flatMap(({ problems }) => problems)).toEqual([]);
      const moves = outcomes.reduce(
        (sum, each) => sum + (coherence === 'raccd' ? each.movesWhileRegistered : each.moves),
        0,
      );
      expect(moves > 0).toBe(!still.includes(name));
    });
  },
);

test('a thread that moves in mid-task leaves no non-coherent line behind', () => {
  const machine: any = new Machine(resolveMachine(machines.modules, { placement: 'oracle' }), {
    coherence: 'raccd',
    check: true,
  });
  const { threads } = machine.hardware;
  machine.raccdRegister(0, 0, 32);
  machine.write(0, 0, 4);
  threads.move([7, 1, 2, 3, 4, 5, 6, 0]);
  machine.read(threads.coreOf[0], 0, 4);
  expect(machine.findings).toEqual([]);
});

describe('a program', () => {
  const params = { n: 300, band: 60, block: 50 };
  const machine = {
    extends: 'mapping-4x2',
    pageSize: 256,
    tlb: { entries: 4 },
    l1: { size: 512 },
    llc: { size: 2048 },
  };
  let serial;

  test.each(names)('gives the serial result under %s, with RaCCD, and the check finds nothing', async (placement) => {
    serial ??= await run('bfs', { machine: 'flat', workers: 1, params });
    const regime = placement === 'interleave' ? 'dft' : 'naft';
    const set = { placement, ...eager[placement] };
    const report = await run('bfs', { machine, set, regime, params, coherence: 'raccd', check: true });
    expect([report.result, report.findings]).toEqual([serial.result, []]);
  });
});

describe('the check fires', () => {
  afterEach(() => vi.restoreAllMocks());
  const staleLoads = (placement, machine = machines.modules) =>
    exercise(machine, { placement }, { coherence: 'raccd' }).problems.filter(({ kind }) => kind === 'stale-load')
      .length;

  test('when a move copies no data', () => {
    vi.spyOn(Transfers.prototype, 'copy').mockReturnValue(0);
    expect(staleLoads('on-touch')).toBeGreaterThan(0);
  });

  test('when a move leaves the caches alone', () => {
    vi.spyOn(Transfers.prototype, 'flush').mockReturnValue(0);
    expect(staleLoads('on-touch')).toBeGreaterThan(0);
  });

  test('when a write leaves the replicas', () => {
    vi.spyOn(Mover.prototype, 'collapse').mockReturnValue(undefined);
    expect(staleLoads('duplication')).toBeGreaterThan(0);
  });

  test('when an uncached store is lost', () => {
    vi.spyOn(Transfers.prototype, 'copy').mockReturnValue(0);
    vi.spyOn(Memory.prototype, 'setVersions').mockReturnValue(undefined);
    expect(staleLoads('first-touch', { ...machines.GPUs, numa: { nodes: 2 } } as any)).toBeGreaterThan(0);
  });
});

describe('refusals', () => {
  const start = (placement, options = {}, set = {}) =>
    createRuntime({ backend: 'sim', machine: 'mapping-4x2', set: { placement, ...set }, ...options });
  const own = (create) => () =>
    createMachine({ machine: 'mapping-4x2', policies: { placement: { name: 'mine', create } } }).read(0, 0);

  test.each<[string, () => unknown]>([
    ['only one node has memory', () => start('grit', { machine: 'raccd-16' })],
    ['it watches the TLBs, and there are none', () => start('lapt', { machine: 'chiplet-8' })],
    ['set dram.banks, or use controllers-4', () => start('controller-migration', { machine: 'chiplet-8' })],
    ['regime di interleaves pages, so placement=ipm would have no effect', () => start('ipm', { regime: 'di' })],
    ['regime dft has only one queue', () => start('tafe', { regime: 'dft' })],
    ['placement=sammu needs every line', () => start('sammu', { fidelity: 'footprint' }, { sampling: 4 })],
    [
      'paging.driver=gpu needs every line',
      () => start('first-touch', { machine: 'multi-gpu-4', fidelity: 'footprint' }, { sampling: 4 }),
    ],
    ['placement=feedback takes two runs', () => start('feedback')],
    ['it belongs to placement=grit', () => start('lapt', {}, { 'grit.threshold': 2 })],
    ['placement=grit does not use it', () => start('grit', {}, { 'paging.timeScale': 1 })],
    ['set feedback.source=loads too', () => start('feedback', {}, { 'feedback.latency': 9 })],
    ['there is no host', () => start('on-touch', {}, { 'paging.hostLatency': 2 })],
    ['so it needs a program', () => replay(inPieces('0 r 0'), { machine: 'chiplet-8', set: { placement: 'tafe' } })],
    ['which a bare machine cannot', () => createMachine({ machine: 'chiplet-8', set: { placement: 'feedback' } })],
    ['whose place is a function', own(() => ({}))],
    ['chose node 4', own(() => ({ place: () => 4, access() {} }))],
    ['other than place', own(({ pages }) => ({ place: (page) => pages.migrate(page, 1), access() {} }))],
    ['there is no node -1', own(({ pages }) => ({ place: () => 0, access: ({ page }) => pages.replicate(page, -1) }))],
    ['return the cycles until the next one', own(() => ({ place: () => 0, epoch() {} }))],
  ])('%s', async (reason, attempt) => {
    await expect((async () => attempt())()).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(reason),
    });
  });
});
