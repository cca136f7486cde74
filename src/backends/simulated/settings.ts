import { checkPrefetchOption } from '../../analysis/prefetch/option.js';
import { assertFitsRun, refuseIdleInRegime, sharesCores } from '../../machine/build/limits.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import { COHERENCE_MODES } from '../../machine/policies/coherence/registry.js';
import { loadMachine } from '../../machine-files/load.js';
import { UsageError } from '../../support/errors.js';
import { checkChoice, show } from '../../support/options.js';
import type { CommonSettings } from '../backend.js';
import { FIDELITIES, type SimulationOptions } from './options.js';
import type { SimulatedConfig } from './report.js';

export type SimulatedOptions = SimulationOptions &
  CommonSettings & { readonly check?: boolean; readonly seed?: number };

/** The options, checked and with their defaults filled in. */
export interface Settings
  extends SimulatedConfig,
    Pick<SimulationOptions, 'set' | 'profile' | 'lossy' | 'prefetch' | 'record' | 'policies' | 'observers'> {
  readonly workers: number;
  readonly assumptions: readonly string[];
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

const SHAPES: [keyof SimulationOptions, string, (value: unknown) => boolean][] = [
  ['machine', "a preset's name, a file's path or an object", (value) => typeof value === 'string' || isObject(value)],
  ['set', "an object such as { 'l1.size': '64KiB' }", isObject],
  ['profile', 'true or false', (value) => typeof value === 'boolean'],
  ['record', 'the path of the trace to write', (value) => typeof value === 'string' && value !== ''],
  ['policies', 'an object such as { placement: myPolicy }', isObject],
  ['observers', 'a list of observers', (value) => Array.isArray(value) && value.every(isObject)],
];

export async function settingsFor(options: SimulatedOptions): Promise<Settings> {
  const {
    coherence = 'full',
    fidelity = 'exact',
    check = false,
    seed = 1,
    lossy,
    prefetch,
    profile = lossy !== undefined,
    record,
    policies,
    observers,
  } = options;
  checkChoice('coherence mode', coherence, COHERENCE_MODES);
  checkChoice('fidelity', fidelity, FIDELITIES);
  for (const [name, expected, fits] of SHAPES) {
    const value = options[name];
    if (value !== undefined && !fits(value)) throw new UsageError(`${name} must be ${expected}; got ${show(value)}`);
  }
  if (lossy !== undefined && (!profile || fidelity !== 'exact')) {
    throw new UsageError('lossy ranks the source lines of a profile, so it needs profile and exact fidelity.');
  }
  checkPrefetchOption(prefetch);
  if (prefetch && fidelity !== 'exact') {
    throw new UsageError('prefetch works on the accesses of source lines, so it needs exact fidelity.');
  }
  const [watcher] = Object.entries({ lossy, profile, record, observers: observers?.length }).find(([, is]) => is) ?? [];
  if (Array.isArray(prefetch) && watcher) {
    throw new UsageError(
      `${watcher} does not see the lines that a list of prefetches brings in; leave one of them out.`,
    );
  }
  const { config: machine, assumptions } = await loadMachine(options.machine, options.set);
  const { workers = machine.cores * machine.core.threads } = options;
  checkWatchers(machine, { profile, prefetch, record, 'policies.placement': policies?.placement });
  checkFit(machine, workers, fidelity, options.regime);
  refuseIdleInRegime(machine, options.set, options.regime);
  if (options.regime === 'graph' && policies?.placement) {
    throw new UsageError('regime graph places the pages itself, and so does policies.placement; use another regime.');
  }
  return {
    machine,
    coherence,
    fidelity,
    check,
    seed,
    workers,
    assumptions,
    set: options.set,
    profile,
    lossy,
    prefetch,
    record,
    policies,
    observers,
  };
}

/** These follow each core's loads and stores, and know nothing else. */
function checkWatchers(machine: MachineConfig, watchers: Record<string, unknown>): void {
  const setting = sharesCores(machine);
  for (const [name, isOn] of Object.entries(watchers)) {
    if (isOn && setting) {
      throw new UsageError(`${name} takes each core for one thread, so it cannot go with ${setting}; leave one out.`);
    }
    if (isOn && machine.runtime.code && (name === 'profile' || name === 'record')) {
      throw new UsageError(
        `${name} sees no instruction fetches, so it cannot go with runtime.code=true; leave one out.`,
      );
    }
  }
}

export function checkFit(machine: MachineConfig, workers: number, fidelity: string, regime: string): void {
  const { name, cores, core, sampling } = machine;
  if (workers > cores * core.threads) {
    const seats = core.threads > 1 ? `${cores * core.threads} hardware threads` : `${cores} cores`;
    throw new UsageError(`${workers} workers do not fit the ${seats} of ${name}; use fewer, or set cores.`);
  }
  if (fidelity === 'exact' && sampling !== 'auto' && sampling > 1) {
    throw new UsageError(`sampling=${sampling} needs footprint fidelity; exact fidelity simulates every access.`);
  }
  assertFitsRun(machine, { isExact: fidelity === 'exact', regime });
}
