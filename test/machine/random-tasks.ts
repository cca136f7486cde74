import fc from 'fast-check';

const LINE = 16;
const WORD = 4;
const WORDS = 48;

const caches = { lineSize: LINE, pageSize: 2 * LINE, l1: { size: 2 * LINE, ways: 2 } };
const chip = { llc: { size: 4 * LINE, ways: 2 }, directory: { entries: 3, ways: 3 } };
const modules = { numa: { nodes: 4, nodesPerModule: 2 }, switch: { entries: 2, ways: 2 }, placement: 'interleave' };

/** Every way of joining the parts, with capacities so small that everything evicts all the time. */
export const tinyMachines = {
  'no shared cache': { ...caches, cores: 4, directory: { entries: 'unbounded', cleanEvictions: 'notify' } },
  'sparse directories at the homes': { ...caches, ...modules, cores: 4, directory: { entries: 2, ways: 1 } },
  'one chip': { ...caches, ...chip, cores: 4, tlb: { entries: 2 }, memory: { allocator: 'fragmented' } },
  'one chip with an L2': {
    ...caches,
    llc: chip.llc,
    cores: 4,
    l2: { size: 3 * LINE, ways: 3 },
    directory: { ways: 1 },
  },
  modules: { ...caches, ...chip, ...modules, cores: 8, l2: { size: 4 * LINE, ways: 2 }, tlb: { entries: 2 } },
  'modules with silent evictions': {
    ...caches,
    ...modules,
    llc: chip.llc,
    cores: 8,
    home: { cleanEvictions: 'silent' },
  },
};

const region = fc.record({
  start: fc.nat(WORDS - 1),
  length: fc.integer({ min: 1, max: 16 }),
  write: fc.boolean(),
  declared: fc.constantFrom(true, true, false),
});

/** Steps of a random task program: a core starts a task, accesses one of its words, or ends it. */
export const taskSteps = fc.array(
  fc.record({
    core: fc.nat(7),
    regions: fc.array(region, { minLength: 1, maxLength: 3 }),
    picks: fc.array(fc.tuple(fc.nat(2), fc.nat(15), fc.boolean()), { maxLength: 8 }),
    end: fc.constantFrom(false, true),
  }),
  { minLength: 20, maxLength: 80, size: 'max' },
);

const overlap = (a, b) => a.start < b.start + b.length && b.start < a.start + a.length;
// Two undeclared regions may race, as concurrent data does; a declared one excludes every conflicting access.
const conflict = (a, b) => overlap(a, b) && (a.write || b.write) && (a.declared || b.declared);

/**
 * Drives a machine as a task runtime would, with the tasks of different cores interleaved. `runtime` can replace how a
 * region is registered and how a task ends.
 */
export function runTasks(machine, steps, { afterAccess = () => {}, ...runtime } = {}) {
  const {
    register = (core, { start, length, declared }) =>
      declared && machine.raccdRegister(core, start * WORD, length * WORD),
    finish = (core) => machine.raccdInvalidate(core),
  } = runtime;
  const running = new Map();
  for (const step of steps) {
    const core = step.core % machine.config.cores;
    if (!running.has(core)) {
      const others = [...running.values()].flat();
      const regions = step.regions.filter((mine, index, all) => {
        const mixed = all.slice(0, index).some((own) => own.declared !== mine.declared && overlap(own, mine));
        return !mixed && !others.some((other) => conflict(mine, other));
      });
      if (regions.length === 0) continue;
      running.set(core, regions);
      for (const each of regions) register(core, each);
    }
    const regions = running.get(core);
    for (const [which, offset, store] of step.picks) {
      const { start, length, write } = regions[which % regions.length];
      machine[store && write ? 'write' : 'read'](core, (start + (offset % length)) * WORD, WORD);
      afterAccess();
    }
    if (step.end) {
      finish(core);
      running.delete(core);
    }
  }
}
