import { createMachine } from '../../src/machine/index.js';
import { NONE } from '../../src/machine/parts/base/line-state.js';
import { brokenInvariants } from './invariants.js';
import { snapshots } from './snapshot.js';

const CORES = [0, 1, 2];
const LINES = [0, 1];
const LINE = 4;

// One word to a line, and every cache and directory direct-mapped, so that a state has no replacement order.
const one = { size: LINE, ways: 1 };
const two = { size: 2 * LINE, ways: 1 };
const base = { lineSize: LINE, pageSize: LINE, l1: one, ncrt: { entries: 1 } };
const modules = (...cpus) => ({
  ...base,
  llc: one,
  directory: { ways: 1 },
  switch: { entries: 1, ways: 1 },
  numa: { nodesPerModule: 1 },
  nodes: cpus.map((list, id) => ({ id, cpus: list, memory: '1KiB' })),
});
// Both lines live on node 0, so that they compete for the one entry of its switch.
const placement = { name: 'node 0', summary: '', create: () => ({ place: () => 0 }) };

export const exploredMachines = {
  'no shared cache': { ...base, cores: 3, l1: two, directory: { entries: 1, ways: 1 } },
  'one chip': { ...base, cores: 3, llc: two, directory: { entries: 2, ways: 1 } },
  'one chip with an L2': { ...base, cores: 3, l2: two, llc: one, directory: { ways: 1 } },
  'two modules': modules([0], [1, 2]),
  'three modules': { ...modules([0], [1], [2]), home: { cleanEvictions: 'silent' } },
};

/** Everything that can steer the protocol. Of a payload, only whether it is the newest matters. */
function stateKey(machine, tasks) {
  const { hierarchy, memory } = machine.hardware;
  const { cores, sharedCaches, controllers, home, switches } = hierarchy;
  const unitsOf = (cache, units) => (cache ? units.map((unit) => [cache, unit]) : []);
  const caches = [
    ...unitsOf(cores.l1, CORES),
    ...unitsOf(cores.l2, CORES),
    ...unitsOf(sharedCaches?.lines, [...controllers.keys()]),
  ];
  const directories = [...controllers, home, switches].flatMap((level) => (level ? [level.directory] : []));
  const holders = new Int32Array(CORES.length);
  let key = tasks.map((task) => (task ? `${task.line}${+task.writes}` : '-')).join();
  for (const line of LINES) {
    const stale = (payload) => +machine.port.observed.checker.isStale(line, payload, 0, LINE);
    key += `|${stale(memory.versions.get(line))}`;
    for (const [cache, unit] of caches) {
      const slot = cache.lookUp(unit, line);
      key +=
        slot === NONE ? '-' : `${cache.stateAt(slot)}${+cache.isNonCoherent(slot)}${stale(cache.peekPayload(slot))}`;
    }
    for (const directory of directories) {
      const entry = directory.store.find(line, 0);
      if (entry === NONE) key += '-';
      else
        key += `(${directory.owner(entry)},${directory.forwarder(entry)},${holders.subarray(0, directory.holders(entry, holders))})`;
    }
  }
  return key;
}

/** What a core may do next in a race-free program. A task registers one line; its other accesses are coherent. */
function* moves(machine, tasks, raccd) {
  for (const core of CORES) {
    const own = tasks[core];
    const as = (task) => tasks.with(core, task);
    for (const line of LINES) {
      const others = tasks.filter((task, other) => other !== core && task?.line === line);
      const mayRead = !others.some(({ writes }) => writes);
      const mayWrite = others.length === 0 && (own?.line !== line || own.writes);
      if (mayRead) yield [`${core} reads ${line}`, tasks, () => machine.read(core, line * LINE, LINE)];
      if (mayWrite) yield [`${core} writes ${line}`, tasks, () => machine.write(core, line * LINE, LINE)];
      if (!raccd || own) continue;
      const register = () => machine.raccdRegister(core, line * LINE, LINE);
      if (mayRead) yield [`${core} registers ${line} as in`, as({ line, writes: false }), register];
      if (mayWrite) yield [`${core} registers ${line} as inout`, as({ line, writes: true }), register];
    }
    if (own) yield [`${core} ends its task`, as(undefined), () => machine.raccdInvalidate(core)];
  }
}

/** Visits every reachable state of 3 cores and 2 lines. Returns how many there are, or the way to the first bad one. */
export function explore(description, protocol, coherence) {
  const machine = createMachine({
    machine: description,
    set: { protocol },
    coherence,
    check: true,
    policies: { placement },
  });
  const { save, restore } = snapshots(machine, LINES.length);
  const idle = CORES.map(() => undefined);
  const seen = new Set([stateKey(machine, idle)]);
  const pending = [{ saved: save(), tasks: idle, path: 'start' }];
  while (pending.length > 0) {
    const { saved, tasks, path } = pending.shift();
    for (const [name, next, act] of moves(machine, tasks, coherence === 'raccd')) {
      restore(saved);
      act();
      if (machine.findings.length > 0) return { problem: `stale load after: ${path}, ${name}` };
      const key = stateKey(machine, next);
      if (seen.has(key)) continue;
      seen.add(key);
      const [broken] = brokenInvariants(machine);
      if (broken) return { problem: `${broken} after: ${path}, ${name}` };
      pending.push({ saved: save(), tasks: next, path: `${path}, ${name}` });
    }
  }
  return { states: seen.size };
}
