import { describe, expect, test } from 'vitest';
import { createMachine, predictContention } from '../../../src/machine/index.js';
import { hypercube } from '../../../src/machine/policies/networks/hypercube.js';
import { mesh } from '../../../src/machine/policies/networks/mesh.js';
import { multistage } from '../../../src/machine/policies/networks/multistage.js';
import { ring } from '../../../src/machine/policies/networks/ring.js';
import { tree } from '../../../src/machine/policies/networks/tree.js';
import { range, rig } from '../directory/rig.js';

const cube = { bristles: 2, express: false };
const shapes = [
  [mesh, {}],
  [ring, {}],
  [hypercube, cube],
  [multistage, { radix: 4, paired: true }],
  [tree, { arity: 3 }],
];

test.each(shapes.map(([policy, options]) => [policy.name, policy, options]))(
  '%s is symmetric, and names a different link for each hop',
  (_name, policy, options) => {
    const wrong = [];
    for (const stops of [1, 2, 7, 16, 18, 70]) {
      const { hops, links } = policy.create({ stops }, options);
      for (const from of range(stops)) {
        for (const to of range(stops)) {
          const length = hops(from, to);
          const agrees = length === hops(to, from) && new Set(links(from, to)).size === length;
          if (!agrees || (length === 0) !== (from === to)) wrong.push([stops, from, to]);
        }
      }
    }
    expect(wrong).toEqual([]);
  },
);

test.each([
  ['mesh', mesh, {}, 15],
  ['ring', ring, {}, 15],
  ['hypercube', hypercube, cube, 7 + 15],
  ['multistage', multistage, { radix: 4, paired: false }, 4 + 15],
  ['tree', tree, { arity: 4 }, 16 + 4],
])('a multicast to all of 16 stops spans a %s', (_name, policy, options, expected) => {
  const { links } = policy.create({ stops: 16 }, options);
  expect(new Set(range(16).flatMap((to) => links(5, to))).size).toBe(expected);
});

test('a mesh of 32 is 8 by 4', () => {
  expect(mesh.create({ stops: 32 }).hops(0, 31)).toBe(7 + 3);
});

describe("the Origin's network", () => {
  test.each([
    [32, false, 205],
    [16, false, 164],
    [16, true, 82],
  ])('takes a message across %i nodes (express links: %s) in %i ns', (nodes, express, nanoseconds) => {
    const set = { 'numa.nodes': nodes, 'hypercube.express': express, 'network.latency': 0, 'l2.size': 0 };
    const miss = (core) => rig('origin-2000', set).read(core).cycles;
    expect((miss(2 * nodes - 1) - miss(0)) / 2 / 0.195).toBeCloseTo(nanoseconds, 0);
  });

  test('joins cubes of 8 routers through meta-routers', () => {
    const routers = (stops, to) => hypercube.create({ stops }, cube).hops(0, to);
    expect([1, 15, 16, 63].map((to) => routers(64, to))).toEqual([1, 4, 3, 6]);
    expect([16, 511].map((to) => routers(512, to))).toEqual([4, 3 + 3 + 5]);
  });
});

test.each(['hypercube', 'multistage', 'tree'])('%s also serves a chip', (kind) => {
  const machine = createMachine({ set: { 'chip.kind': kind, 'llc.size': '64KiB' } });
  machine.read(0, 15 * 64);
  expect(machine.counters().traffic.byteHops).toBeGreaterThan(0);
});

test('the model of a loaded Omega network', () => {
  const load = { messageRate: 0.02, messageSize: 8, memoryDelay: 6, stages: 3, radix: 4 };
  const { latency, utilisation } = predictContention(load);
  expect([latency.toFixed(3), utilisation.toFixed(4)]).toEqual(['17.216', '0.7439']);
  const saturated = predictContention({ ...load, messageRate: 1, memoryDelay: 0 });
  expect(saturated.utilisation * (1 + saturated.latency)).toBeCloseTo(1, 9);
  expect(() => predictContention({ ...load, stages: 0 })).toThrow('stages is 0');
});
