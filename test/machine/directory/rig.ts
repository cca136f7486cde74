import { createMachine, MESSAGE_CLASSES } from '../../../src/machine/index.js';

const homeAt = (home) => ({ name: 'one home', summary: '', create: () => ({ place: () => home }) });

/** One core and one small cache for each node, a hop of 100 cycles between any two, and nothing else that takes time. */
export const nodes = (count, set = {}) => ({
  extends: 'flat',
  cores: count,
  protocol: 'msi',
  numa: { nodes: count },
  l1: { size: 1024, ways: 16, latency: 0 },
  directory: { latency: 0, occupancy: 0, cleanEvictions: 'silent' },
  memory: { latency: 0 },
  ...set,
});

/** A checked machine with all its memory on one node, that tells what each access costs. */
export function rig(machine, set = {}, { home = 0, ...options } = {}) {
  let sent = [];
  const observer = {
    message: (index, _bytes, from, to) => sent.push({ kind: MESSAGE_CLASSES[index], from, to }),
  };
  const policies = { placement: homeAt(home), ...options.policies };
  const built = createMachine({ machine, set, check: true, observers: [observer], ...options, policies });
  const step =
    (kind) =>
    (core, address = 0) => {
      sent = [];
      const start = Math.max(...built.clocks) + 10_000;
      built.clocks.fill(start);
      built[kind](core, address, 4);
      built.drain(core);
      if (built.staleLoads > 0) throw new Error(`core ${core} read stale data`);
      const remote = sent.filter(({ from, to }) => from !== to);
      return {
        all: sent,
        remote,
        messages: remote.length,
        withData: remote.filter(({ kind }) => kind === 'DTC' || kind === 'DWB').length,
        snooped: sent.filter(({ kind }) => kind === 'SNP').map(({ to }) => to),
        cycles: built.clocks[core] - start,
      };
    };
  const [read, write] = [step('read'), step('write')];
  return {
    machine: built,
    read,
    write,
    readAll: (cores, address = 0) => cores.map((core) => read(core, address)),
    counters: () => built.counters(),
    /** Pushes every line out of a core's cache, with lines that nobody else uses. */
    evict(core) {
      const steps = range(16).map((index) => read(core, (1 + core) * 65536 + index * 64));
      return steps.flatMap(({ remote }) => remote).length - 2 * 16 * +(core !== home);
    },
    /** The caches that the directory takes for holders of the line at address 0. */
    recorded() {
      const [{ directory }] = built.hardware.configured;
      const into = new Int32Array(built.config.cores);
      return [...into.subarray(0, directory.holders(directory.store.find(0, home), into))].sort((a, b) => a - b);
    },
  };
}

export const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);
export const total = (classes) => Object.values(classes).reduce((sum, { messages }) => sum + messages, 0);
export const misses = ({ cores }) => cores.reduce((sum, core) => sum + core.readMisses + core.writeMisses, 0);
