import { resolveMachine } from '../../../src/machine/index.js';
import { Machine } from '../../../src/machine/machine.js';

export const PAGE = 4096;
export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const repeat = (times, action) => range(times).forEach(action);
export const messagesOf = (classes) => Object.values<any>(classes).reduce((sum, { messages }) => sum + messages, 0);

/** Nodes with these numbers of cores; a negative number is a node without memory. */
export function nodesWith(...cores) {
  let cpu = 0;
  return cores.map((count, id) => ({
    id,
    cpus: range(Math.abs(count)).map(() => cpu++),
    memory: count < 0 ? 0 : 2 ** 30,
  }));
}

/** A checked machine whose TLBs have one entry, so that a core evicts a page by touching any other. */
export function bench(description, options = {}) {
  const base = { extends: 'flat', tlb: { entries: 1 }, paging: { timeScale: 1 } };
  const machine: any = new Machine(resolveMachine({ ...base, ...description }), { check: true, ...options });
  let now = 0;
  const self = {
    machine,
    policy: machine.hardware.placement,
    homeOf: (page) => machine.hardware.pages.homeOf(page),
    /** Sets the time of the next access. They are otherwise 1,000 cycles apart. */
    at(time) {
      now = time - 1000;
      return self;
    },
    touch(core, page, times = 1) {
      repeat(times, () => {
        now += 1000;
        machine.clocks[core] = now;
        machine.read(core, page * PAGE);
      });
      return self;
    },
    /** Pushes the core's page out of its TLB, with a page of its own. */
    evict: (core) => self.touch(core, 1000 + core),
  };
  return self;
}
