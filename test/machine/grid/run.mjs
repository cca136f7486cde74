// Runs the cases whose names match an expression on the build that `homenode` resolves to, and prints a line for each.
import { existsSync, writeFileSync } from 'node:fs';
import { createRuntime, UsageError } from 'homenode';
import { createMachine } from 'homenode/machine';
import { replay } from 'homenode/studies';
import { cases } from './cases.mjs';
import { mixed } from './programs.mjs';

/** Folds everything that an observer is told, in order, into one number. */
function listener() {
  const observer = { heard: 0 };
  const hear = (value) => {
    if (typeof value === 'object') Object.values(value).forEach(hear);
    else if (typeof value === 'string') hear(value.length + 16 * value.charCodeAt(1));
    else observer.heard = (Math.imul(observer.heard, 31) + value * 64) | 0;
  };
  for (const hook of ['issued', 'accessed', 'lost', 'message', 'memory', 'registered', 'invalidated']) {
    observer[hook] = (...values) => {
      hear(hook);
      values.forEach(hear);
    };
  }
  return observer;
}

/** Streams, hot lines and scattered ones, some of them at the top of the address space. */
function* randomEvents(cores) {
  let state = 1;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) % bound;
  };
  for (let step = 0; step < 2000; step++) {
    const core = below(Math.min(cores, 12));
    const far = [0, 2 ** 31, 2 ** 38, 2 ** 44, 2 ** 52][step < 1200 ? 0 : below(5)];
    const address = [below(512), below(40_000), 65_536 * core + 8 * step, far + below(2048)][below(4)];
    yield { core, address, size: 1 + below(8), kind: below(100) };
  }
}

const drivers = {
  bare(options) {
    const machine = createMachine(options);
    let hits = 0;
    for (const { core, address, size, kind } of randomEvents(machine.config.cores)) {
      if (kind === 0) machine.raccdInvalidate(core);
      else if (kind < 3) machine.raccdRegister(core, address, 300 * size);
      else hits += kind < 35 ? machine.write(core, address, size) : machine.read(core, address, size);
    }
    return { ...machine.counters(), hits, clocks: [...machine.clocks], findings: machine.findings };
  },
  async tasks(options, size) {
    const rt = await createRuntime({ backend: 'sim', ...options });
    try {
      await mixed(rt, size);
    } finally {
      await rt.close();
    }
    return rt.report();
  },
  async trace(options) {
    await drivers.tasks({ machine: options.machine, record: 'recorded.trace' });
    const { trace: _, ...report } = await replay('recorded.trace', options);
    return report;
  },
};

// One case in this many runs on code of its own from the start, as a long run does later: specialised, and compiled if it
// can be. For all, that takes several times as long.
const COMPILED = Number(process.env.HOMENODE_GRID_COMPILED ?? 7);
const tiers = new URL('port/tiers.js', import.meta.resolve('homenode/machine'));
const { thresholds = {} } = existsSync(tiers) ? await import(tiers) : {};

const [pattern, output] = process.argv.slice(2);
const results = {};
for (const { name, driver, options, size } of cases()) {
  if (!new RegExp(pattern).test(name)) continue;
  thresholds.specialisesNextAtOnce = Object.keys(results).length % COMPILED === 0;
  thresholds.effortToCompile = thresholds.specialisesNextAtOnce ? 0 : Number.POSITIVE_INFINITY;
  const observers = options.observers && [listener()];
  try {
    const report = await drivers[driver]({ ...options, ...(observers && { observers }) }, size);
    results[name] = { ...report, seconds: undefined, heard: observers?.[0].heard };
  } catch (error) {
    results[name] = error instanceof UsageError ? { refused: error.message } : { crashed: error.stack };
  }
}
writeFileSync(output, JSON.stringify(results).replaceAll(process.cwd(), ''));
