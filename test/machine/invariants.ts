import { EXCLUSIVE, FORWARD, INVALID, NONE, OWNED } from '../../src/machine/parts/base/line-state.js';

function coherentLines(cache) {
  const lines = [];
  for (let slot = 0; slot < cache.states.length; slot++) {
    if (cache.states[slot] === INVALID || cache.nonCoherent[slot]) continue;
    lines.push({ line: cache.tags.keyAt(slot), state: cache.states[slot] });
  }
  return lines;
}

function checkController(machine, controller, problems) {
  const { directory } = controller;
  const { network, hierarchy } = machine.hardware;
  const { backing, allocation } = controller.parts;
  const copies = new Map();
  for (const [index, agent] of controller.agents.entries()) {
    for (const { line, state } of coherentLines(agent.lines ?? agent.l2 ?? agent.l1)) {
      copies.set(line, [...(copies.get(line) ?? []), { index, state, site: agent.site }]);
    }
  }
  for (const [line, held] of copies) {
    const writable = held.some(({ state }) => state >= EXCLUSIVE);
    if (writable && held.length > 1) problems.push(`line ${line} has a writer and another copy`);
    if (held.filter(({ state }) => state === FORWARD).length > 1) problems.push(`line ${line} has two forwarders`);
    if (held.filter(({ state }) => state === OWNED).length > 1) problems.push(`line ${line} has two owners`);

    const partition = backing.partitionOf(line);
    const entry = directory.store.find(line, partition);
    const listed = new Int32Array(controller.agents.length);
    const untracked = allocation?.untrackedHolder(line, backing.siteOf(line, partition));
    const holders = entry === NONE ? [untracked] : [...listed.subarray(0, directory.holders(entry, listed))];
    if (!held.every(({ index }) => holders.includes(index)))
      problems.push(`the directory misses a copy of line ${line}`);

    if (backing.isCache) {
      const state = backing.lines.states[backing.lines.find(line)] ?? INVALID;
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
  for (const { l1, l2 } of cores) {
    for (const { line } of l2 ? coherentLines(l1) : []) {
      if (l2.find(line) === NONE) problems.push(`the L2 does not include line ${line}`);
    }
  }
  return problems;
}
