import { Profiler } from '../../src/analysis/profile/profiler.js';
import { resolveMachine } from '../../src/machine/index.js';
import { Machine } from '../../src/machine/machine.js';

/** A real machine under a profiler. `load(name)` and `store(name)` make a ref with a source line of its own. */
export function profiled(set = {}, { machine: base = 'flat', ...options }: any = {}) {
  const config = resolveMachine(base, set);
  const sites = [undefined] as any[];
  const profiler = new Profiler(config, { currentRef: () => machine.site, siteOf: (id) => sites[id] }, options);
  const machine = new Machine(config, { coherence: options.coherence, observers: [profiler] });
  const ref = (write) => (text) => {
    const id = sites.push({ file: '/w/test.ts', line: sites.length, column: 1, text }) - 1;
    return (core, address, size = 8) => {
      machine.site = 2 * id + Number(write);
      machine.port.access(core, address, size, write);
    };
  };
  const report = () => {
    const profile = profiler.report();
    return { ...profile, ref: (text) => profile.refs.find((row) => row.text === text) };
  };
  return { machine, profiler, load: ref(false), store: ref(true), report };
}

export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const count = (classes) => sum(Object.values(classes));
export const NONE = { trueLocked: 0, trueUnlocked: 0, trueAcrossRegions: 0, falseInRegion: 0, falseAcrossRegions: 0 };
