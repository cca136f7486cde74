import { afterEach, describe, expect, test, vi } from 'vitest';
import { resolveMachine } from '../../../src/machine/index.js';
import { Machine } from '../../../src/machine/machine.js';
import { INVALID, OWNED, SHARED } from '../../../src/machine/parts/base/line-state.js';
import { flows } from '../../../src/machine/policies/flows/registry.js';
import { sharerEncodings } from '../../../src/machine/policies/sharers/registry.js';
import { PrivateCaches } from '../../../src/machine/protocol/private-caches.js';
import { Recalls } from '../../../src/machine/protocol/recalls.js';
import { SharedCaches } from '../../../src/machine/protocol/shared-caches.js';
import { Random } from '../../../src/support/random.js';
import { runTasks } from '../random-tasks.js';
import { combinations, problemsOf, programs, resolved, settings, shapes, variantsOf } from './combinations.js';

describe.each(sharerEncodings.policies.map((policy) => [policy.name, policy]))('%s', (name, policy) => {
  test('is coherent, and covers its sharers, in every allowed combination', () => {
    const random = new Random(1);
    const pick = (items) => items[random.below(items.length)];
    const allowedOn = new Set();
    for (const combination of combinations.filter((each) => each['directory.sharers'] === name)) {
      // No combination is refused on this machine and allowed on another.
      if (!resolved(shapes['a core to a node'], combination).config) continue;
      for (let runs = 0; runs < 2; ) {
        const { shape, protocol, coherence } = pick(settings);
        const set = { ...pick(variantsOf(combination)), protocol };
        const { config } = resolved(shapes[shape], set);
        if (!config) continue;
        runs++;
        allowedOn.add(set.flow);
        const problems = problemsOf(config, coherence, pick(programs), 40);
        if (problems.length > 0) expect(problems, JSON.stringify({ shape, coherence, set })).toEqual([]);
      }
    }
    expect(allowedOn.size).toBeGreaterThanOrEqual(3);
  });

  test(policy.displaces ? 'misses more than a full map' : 'misses exactly as a full map does', () => {
    const missesOf = (config, steps) => {
      const machine = new Machine(config);
      runTasks(machine, steps);
      return machine.counters().cores.flatMap(({ readMisses, writeMisses }) => [readMisses, writeMisses]);
    };
    let differences = 0;
    for (const [index, { name: flow }] of flows.policies.entries()) {
      const machine = { ...shapes[index % 2 ? 'two cores to a node' : 'a core to a node'], flow };
      for (const set of variantsOf({ 'directory.sharers': name })) {
        const { config } = resolved(machine, set);
        // With no pointer, LimitLESS flushes the home's copy.
        if (!config || (name === 'limitless' && set['directory.pointers'] === 0)) continue;
        const [ours, exact] = [config, resolveMachine(machine)].map((each) => missesOf(each, programs[index]));
        if (ours.join() !== exact.join()) differences++;
      }
    }
    expect(differences > 0).toBe(policy.displaces === true);
  });
});

test('a recall of every line leaves its newest data in memory, under every flow', () => {
  for (const [index, { name: flow }] of flows.policies.entries()) {
    for (const [shape, description] of Object.entries(shapes)) {
      const allocation = resolved(description, { flow, 'directory.allocation': 'allarm' }).config;
      const machine = new Machine(allocation ?? resolveMachine(description, { flow }), { check: true });
      runTasks(machine, programs[index]);
      const { hierarchy, memory } = machine.hardware;
      if (machine.config.memory.allocator !== 'contiguous') continue;
      for (let line = 0; line < 16; line++) {
        hierarchy.recall(line, line % 2 ? SHARED : INVALID);
        if (machine.port.observed.checker.isStale(line, memory.versionsOf(line), 0, 16))
          expect.fail(`${flow} on ${shape}`);
      }
    }
  }
});

describe('the suite notices', () => {
  afterEach(() => vi.restoreAllMocks());
  const noticed = (shape, set) => {
    const config = resolveMachine(shapes[shape], set);
    return programs.some((steps) => problemsOf(config, 'full', steps, 1e9).some(({ kind }) => kind === 'stale-load'));
  };

  test.each([
    ['an update that a core drops', PrivateCaches, 'receive', 'a core to a node', { flow: 'update' }],
    ['an update that a shared cache drops', SharedCaches, 'receive', 'among sockets', { flow: 'update' }],
    [
      'a displaced sharer that keeps its copy',
      Recalls,
      'displace',
      'no shared cache',
      { 'directory.sharers': 'chained' },
    ],
  ])('%s', (_name, Class, method, shape, set) => {
    vi.spyOn(Class.prototype, method).mockReturnValue(0);
    expect(noticed(shape, set)).toBe(true);
  });

  test('an owned line that is evicted as if it were clean', () => {
    const { leave } = PrivateCaches.prototype;
    vi.spyOn(PrivateCaches.prototype, 'leave').mockImplementation(function (core, slot, cause) {
      if (this.outer.states[slot] === OWNED) this.outer.states[slot] = SHARED;
      return leave.call(this, core, slot, cause);
    });
    expect(noticed('no shared cache', { flow: 'ownership' })).toBe(true);
  });
});

test.each([
  ['alewife', { flow: 'reply' }, 'counts acknowledgments at the home'],
  ['alewife', { flow: 'update' }, 'does not know the sharers'],
  ['alewife', { protocol: 'mesif' }, 'the F state has no use'],
  ['alewife', { 'directory.pointers': 0, 'limitless.acks': 'last' }, 'every request and acknowledgment traps'],
  ['alewife', { 'limitless.threshold': 4 }, 'set limitless.overflow=adaptive too'],
  ['alewife', { 'limitless.readOnly': '0x20-0x10' }, 'rising address ranges'],
  ['alewife', { 'directory.workerSets': true }, 'set directory.sharers=full-map'],
  ['cenju-4', { flow: 'strict' }, 'set directory.multicast=false, or use one of the flows home-snoop'],
  ['cenju-4', { 'directory.sharers': 'sci' }, 'the entry does not hold the sharers'],
  ['cenju-4', { cores: 2048 }, 'numa.nodes'],
  ['jump-1', { 'directory.sharers': 'limited-nb' }, 'cannot record pages'],
  ['origin-2000', { cores: 7 }, 'use a multiple of 2'],
  ['origin-2000', { cores: 64, 'hypercube.express': true }, 'express links need 8 routers'],
  ['origin-2000', { 'directory.allocation': 'allarm', flow: 'home-snoop' }, 'each node needs a single core'],
  ['allarm-16', { flow: 'reply' }, 'the home probes its own cache'],
  ['raccd-16', { 'directory.allocation': 'allarm' }, 'stands at a shared cache'],
  ['raccd-16', { 'directory.granularity': 'page' }, 'set directory.entries=unbounded'],
  ['raccd-16', { 'directory.level': 'sockets' }, 'needs several sockets'],
  ['bullion-s', { flow: 'ownership' }, 'would both answer a reader'],
  ['bullion-s', { 'directory.level': 'sockets', 'directory.multicast': true }, 'cannot cross modules'],
  ['flat', { 'directory.pointers': 2 }, 'full-map does not use it'],
  ['flat', { 'directory.sharers': 'limited-nb', 'directory.pointers': 0 }, 'no cache could share a line'],
  ['flat', { 'directory.sharers': 'origin', cores: 600 }, 'covers 512 nodes'],
  ['flat', { 'directory.sharers': 'bit-pattern', cores: 1025 }, 'tell 1024 caches apart'],
  ['flat', { 'directory.sharers': 'limitles' }, 'did you mean "limitless"?'],
  ['flat', { 'timing.merge': 3 }, 'set directory.multicast=true too'],
])('%s with %o is refused', (machine, set, reason) => {
  expect(resolved(machine, set).reason).toContain(reason);
});

test('a machine of equal nodes grows by its cores or by its nodes', () => {
  const size = (machine, set) => {
    const { cores, nodes } = resolveMachine(machine, set);
    return [cores, nodes.length];
  };
  expect(size('origin-2000', { cores: '8' })).toEqual([8, 4]);
  expect(size('origin-2000', { 'numa.nodes': 8 })).toEqual([16, 8]);
  expect(size('origin-2000', { cores: 8, 'numa.nodes': 8 })).toEqual([8, 8]);
  expect(size('flat', { 'numa.coresPerNode': 1 })).toEqual([4, 4]);
  expect(size(resolveMachine('jump-1'), { 'numa.nodes': 2 })).toEqual([8, 2]);
});
