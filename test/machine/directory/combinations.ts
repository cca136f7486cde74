import fc from 'fast-check';
import { resolveMachine } from '../../../src/machine/index.js';
import { Machine } from '../../../src/machine/machine.js';
import { allocations } from '../../../src/machine/policies/allocation/registry.js';
import { busyPolicies } from '../../../src/machine/policies/busy/registry.js';
import { flows } from '../../../src/machine/policies/flows/registry.js';
import { sharerEncodings } from '../../../src/machine/policies/sharers/registry.js';
import { isUsageError } from '../../../src/support/errors.js';
import { brokenInvariants } from '../invariants.js';
import { runTasks, taskSteps, tinyMachines } from '../random-tasks.js';

export function product(choices) {
  return Object.entries(choices).reduce(
    (sets, [key, values]) => sets.flatMap((set) => values.map((value) => ({ ...set, [key]: value }))),
    [{}],
  );
}

const named = (seam) => ({ [seam.key]: seam.policies.map(({ name }) => name) });

/** Every choice at every seam of the protocol, allowed or not. A new policy joins by its registry line. */
export const combinations = product({
  ...named(sharerEncodings),
  ...named(flows),
  ...named(allocations),
  ...named(busyPolicies),
  'directory.multicast': [false, true],
  'directory.granularity': ['line', 'page'],
});

const pointers = (count, more = {}) => ({ 'directory.pointers': count, ...more });

/** Options that make a policy lossy on a few cores, or that take another path through it. */
const VARIANTS = {
  'limited-nb': [pointers(1), pointers(2, { 'limited.victim': 'random' })],
  'limited-b': [pointers(0), pointers(1)],
  coarse: [{ 'coarse.group': 3 }],
  'bit-pattern': [pointers(1)],
  hierarchical: [{ 'hierarchical.arity': 2 }],
  sci: ['serial', 'acknowledged', 'forwarded'].map((purge) => ({ 'sci.purge': purge })),
  limitless: [
    pointers(0),
    pointers(1, { 'limitless.acks': 'all', 'limitless.pointerReset': false, 'limitless.profile': true }),
    pointers(1, { 'limitless.overflow': 'broadcast', 'limitless.acks': 'last' }),
    pointers(1, { 'limitless.overflow': 'adaptive', 'limitless.threshold': 2, 'limitless.fanOut': 2 }),
    pointers(2, { 'limitless.readOnly': '0x0-0x60', 'limitless.trapOff': true }),
  ],
  intervention: [{}, { 'intervention.ownerKeepsCopy': false, 'intervention.resendsData': true }],
  update: [{}, { 'update.pages': '0x20-0x80' }],
  allarm: [{}, { 'allarm.ranges': '0x20-0x80' }],
};

/** A combination with each variant of its policies. */
export function variantsOf(combination) {
  return Object.values(combination).reduce(
    (sets, name) => sets.flatMap((set) => (VARIANTS[name] ?? [{}]).map((variant) => ({ ...set, ...variant }))),
    [combination],
  );
}

const { 'no shared cache': flat, modules } = tinyMachines;
const onMesh = { placement: 'interleave', network: { kind: 'mesh' } };
const sockets = { ...modules, directory: { ...modules.directory, level: 'sockets' } };

export const shapes = {
  ...tinyMachines,
  'a core to a node': { ...flat, ...onMesh, cores: 7, numa: { nodes: 7 }, l2: { size: 64, ways: 2 } },
  'sparse, a core to a node': {
    ...flat,
    ...onMesh,
    cores: 5,
    numa: { nodes: 5 },
    directory: { entries: 2, ways: 2, cleanEvictions: 'exclusive' },
  },
  'two cores to a node': { ...flat, ...onMesh, cores: 8, numa: { nodes: 4 }, directory: { entries: 'unbounded' } },
  'among sockets': { ...sockets, ...onMesh, numa: { nodes: 4 } },
  'among sockets in modules': sockets,
};

export const settings = product({
  shape: Object.keys(shapes),
  protocol: ['msi', 'mesi', 'mesif'],
  coherence: ['full', 'raccd', 'pt', 'raccd+adr'],
}).filter(({ shape, coherence }) => coherence !== 'raccd+adr' || shapes[shape].directory?.entries !== 'unbounded');

/** The machine, or the reason for which it is refused. */
export function resolved(description, set) {
  try {
    return { config: resolveMachine(description, set) };
  } catch (error) {
    if (!isUsageError(error)) throw error;
    return { reason: error.message };
  }
}

export const programs = fc.sample(taskSteps, { numRuns: 61, seed: 1 });

/** Stale loads, and every breach of one writer, of inclusion and of the directory's cover of the true sharers. */
export function problemsOf(config, coherence, steps, checkEvery) {
  const machine = new Machine(config, { coherence, check: true });
  const problems = [];
  let accesses = 0;
  runTasks(machine, steps, {
    afterAccess: () => ++accesses % checkEvery === 0 && problems.push(...brokenInvariants(machine)),
  });
  const { cycles, directory } = machine.counters();
  if (!Number.isFinite(cycles) || directory.uselessInvalidations > directory.invalidations)
    problems.push('bad counters');
  return [...problems, ...brokenInvariants(machine), ...machine.findings];
}
