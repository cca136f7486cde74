import { EXCLUSIVE, FORWARD, INVALID, NONE, OWNED } from '../../src/machine/parts/base/line-state.js';

function coherentLines(cache, unit) {
  const lines = [];
  for (let index = 0; index < cache.sets * cache.ways; index++) {
    const slot = cache.nthSlot(unit, index);
    if (cache.stateAt(slot) === INVALID || cache.isNonCoherent(slot)) continue;
    lines.push({ line: cache.keyAt(slot), state: cache.stateAt(slot) });
  }
  return lines;
}

function checkController(machine, controller, problems) {
  const { directory } = controller;
  const { network, hierarchy } = machine.hardware;
  const { backing, allocation, agents, firstCache, chip } = controller.parts;
  const copies = new Map();
  for (const [index, site] of controller.agentSites.entries()) {
    for (const { line, state } of coherentLines(agents.lines ?? agents.l2 ?? agents.l1, firstCache + index)) {
      copies.set(line, [...(copies.get(line) ?? []), { index, state, site }]);
    }
  }
  for (const [line, held] of copies) {
    const writable = held.some(({ state }) => state >= EXCLUSIVE);
    if (writable && held.length > 1) problems.push(`line ${line} has a writer and another copy`);
    if (held.filter(({ state }) => state === FORWARD).length > 1) problems.push(`line ${line} has two forwarders`);
    if (held.filter(({ state }) => state === OWNED).length > 1) problems.push(`line ${line} has two owners`);

    const partition = backing.partitionOf(line, chip);
    const entry = directory.store.find(line, partition);
    const listed = new Int32Array(controller.agentSites.length);
    const untracked = allocation?.untrackedHolder(line, backing.siteOf(line, partition));
    const holders = entry === NONE ? [untracked] : [...listed.subarray(0, directory.holders(entry, listed))];
    if (!held.every(({ index }) => holders.includes(index)))
      problems.push(`the directory misses a copy of line ${line}`);

    if (backing.isCache) {
      const state = backing.lines.stateAt(backing.lines.lookUp(chip, line)) ?? INVALID;
      if (state === INVALID || (writable && state < EXCLUSIVE))
        problems.push(`the shared cache does not cover line ${line}`);
    } else if (hierarchy.switches) {
      const { module } = network.sites;
      const home = module[backing.siteOf(line, partition)];
      const { store, sharers } = hierarchy.switches.directory;
      const exported = store.find(line, home);
      const covered = ({ site }) => module[site] === home || (exported !== NONE && sharers.has(exported, module[site]));
      if (!held.every(covered)) problems.push(`the switch misses an export of line ${line}`);
    }
  }
}

/** Reads every cache of a machine, and lists each breach of one writer or many readers, and of inclusion. */
export function brokenInvariants(machine) {
  const { controllers, home, cores } = machine.hardware.hierarchy;
  const problems = [];
  for (const controller of home ? [...controllers, home] : controllers) checkController(machine, controller, problems);
  const { l1, l2 } = cores;
  for (const core of machine.clocks.keys()) {
    for (const { line } of l2 ? coherentLines(l1, core) : []) {
      if (l2.lookUp(core, line) === NONE) problems.push(`the L2 does not include line ${line}`);
    }
  }
  return problems;
}
