import { expect, test } from 'vitest';
import { createRuntime } from '../../src/index.js';
import { IdleKeyError } from '../../src/machine/build/idle-keys.js';
import { configFields, policySections } from '../../src/machine/build/keys.js';
import { createMachine, resolveMachine } from '../../src/machine/index.js';
import { valueAt } from '../../src/support/objects.js';
import { Random } from '../../src/support/random.js';

const small = { cores: 4, pageSize: 256, l1: { size: 256, ways: 2 }, tlb: { entries: 4 } };
const MACHINES = [
  [small, 'full'],
  [{ ...small, numa: { nodes: 2, nodesPerSocket: 2 }, llc: { size: 2048 }, chip: { kind: 'ring' } }, 'pt'],
  [{ ...small, numa: { nodes: 4, nodesPerModule: 1 }, l2: { size: 1024 }, placement: 'sammu' }, 'raccd'],
  [
    {
      ...small,
      numa: { nodes: 4, nodesPerModule: 2 },
      llc: { size: 2048 },
      dram: { banks: 2 },
      paging: { driver: 'gpu' },
    },
    'full',
  ],
];

const OTHER_WORDS = { unlimited: 1, shared: 'separate', 'longest-idle': 'nearest' };

function countersOf(machine, coherence) {
  const built = createMachine({ machine, coherence });
  const random = new Random(3);
  for (let step = 0; step < 400; step++) {
    const [core, address, kind] = [random.below(4), random.below(8192), random.below(20)];
    if (kind === 0) built.raccdRegister(core, address, 1024);
    else if (kind === 1) built.raccdInvalidate(core);
    else built[kind < 8 ? 'write' : 'read'](core, address);
  }
  return built.counters();
}

test.each(MACHINES)('a key that no part reads changes nothing: %j, %s', (machine, coherence) => {
  const config = resolveMachine(machine);
  const usual = countersOf(config, coherence);
  const unread = [...configFields.keys()].filter((key) => {
    if (policySections.has(key.split('.')[0])) return false;
    try {
      createMachine({ machine, coherence, set: { [key]: valueAt(config, key) } });
      return false;
    } catch (error) {
      return error instanceof IdleKeyError && error.isUnread;
    }
  });
  expect(unread).toContain('runtime.create');
  for (const key of unread) {
    const [section, name] = key.split('.');
    const value = valueAt(config, key);
    const other =
      key === 'runtime.lock'
        ? 'spin'
        : ({ number: 2 * Number(value) + 3, boolean: !value }[typeof value] ?? OTHER_WORDS[value] ?? 'ring');
    const changed = name ? { ...config[section], [name]: other } : 8;
    // A machine file may hold any key, so this is no override.
    expect(countersOf({ ...config, [section]: changed }, coherence), key).toEqual(usual);
  }
});

test.each([
  ['raccd-16', 'ncrt.entries', 'full', 'only with coherence raccd or raccd+adr'],
  ['raccd-16', 'ncrt.latency', 'pt', 'only with coherence raccd or raccd+adr'],
  ['raccd-16', 'tlb.latency', 'full', 'only with coherence raccd or raccd+adr'],
  ['mapping-4x2', 'paging.faultLatency', 'full', 'no part of the machine reads it'],
  ['mapping-4x2', 'paging.shootdownLatency', 'full', 'no part of the machine reads it'],
  ['controllers-4', 'network.hopLatency', 'full', 'no part of the machine reads it'],
])('a runtime on %s refuses %s with %s coherence', async (machine, key, coherence, reason) => {
  await expect(createRuntime({ backend: 'sim', machine, coherence, set: { [key]: 3 } })).rejects.toThrow(
    new RegExp(`^${key} would have no effect.*${reason.replace('+', '\\+')}`),
  );
});

test('the same keys are taken where they have an effect', async () => {
  const set = {
    placement: 'on-touch',
    'paging.faultLatency': 3,
    'paging.shootdownLatency': 3,
    'ncrt.entries': 3,
    'runtime.create': 3,
  };
  const rt = await createRuntime({ backend: 'sim', machine: 'mapping-4x2', coherence: 'raccd', set });
  await rt.close();
  expect(rt.report().config.machine.ncrt.entries).toBe(3);
});

test.each([
  ['raccd-16', { 'timing.overlapLookup': true }, 'always looked up with the directory'],
  ['mapping-4x2', { 'timing.remote': 9 }, 'no home is on another node'],
  ['mapping-4x2', { 'numa.near': 30 }, 'lists its distances'],
  ['flat', { 'numa.near': 30, 'numa.nodes': 2, 'numa.nodesPerModule': 1 }, 'no two nodes share a module'],
  ['allarm-16', { 'chip.kind': 'ring' }, 'no part of the machine reads it'],
  ['jump-1', { 'tree.arity': 2, cores: 4, 'directory.level': 'cores', 'directory.granularity': 'line' }, 'no part'],
  ['mapping-4x2', { 'paging.faultLatency': 9, placement: 'oracle' }, 'no part of the machine reads it'],
  ['flat', { sampling: 8 }, 'this run has only accesses'],
])('%s refuses the first key of %j, which a machine file may hold', (machine, set, reason) => {
  expect(() => createMachine({ machine, set })).toThrow(
    expect.objectContaining({ key: Object.keys(set)[0], isUnread: true, message: expect.stringContaining(reason) }),
  );
  createMachine({ machine: { extends: machine, ...set } });
});

test.each([
  [small, { 'timing.overlapLookup': true }],
  [MACHINES[1][0], { 'timing.remote': 9 }],
  [{ ...MACHINES[3][0], paging: {}, directory: { level: 'sockets' } }, { 'timing.remote': 9 }],
  [{ ...MACHINES[3][0], paging: {} }, { 'numa.near': 30 }],
  [{ ...small, chip: { kind: 'tree' }, llc: { size: 2048 } }, { 'tree.arity': 2 }],
])('the same keys are taken, and change the counters, on %j: %j', (machine, set) => {
  expect(countersOf(createMachine({ machine, set }).config)).not.toEqual(countersOf(machine));
});
