import type { Prefetch } from '../../analysis/prefetch/result.js';
import type { Policies } from '../../machine/build/options.js';
import type { MachineObserver } from '../../machine/parts/base/observer.js';
import type { Coherence } from '../../machine/policies/coherence/registry.js';

export const FIDELITIES = ['exact', 'footprint'] as const;
export type Fidelity = (typeof FIDELITIES)[number];

/** The options of `createRuntime` that only the simulated back end honours. */
export interface SimulationOptions {
  /** A preset's name, a machine file's path, `host`, or a configuration. Default: `raccd-16`. */
  readonly machine?: string | object;
  /** Overrides by dotted key, such as `{ 'l1.size': '64KiB' }`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Default: `full`. */
  readonly coherence?: Coherence;
  /** `exact` (the default) runs the kernels; `footprint` walks their declared regions and computes no values. */
  readonly fidelity?: Fidelity;
  /** Charges misses and traffic to kernels, arrays and source lines. */
  readonly profile?: boolean;
  /** Profiles, and also judges a thinned trace against the full one: `pmu:4` or `targeted:20`, say. */
  readonly lossy?: string;
  /** `true` advises where to prefetch, and `run` also measures that advice. A list is issued in the machine. */
  readonly prefetch?: boolean | readonly Prefetch[];
  /** The path of a file that receives the run's accesses as a compressed trace. */
  readonly record?: string;
  /** Policies of your own, written against `homenode/machine`. */
  readonly policies?: Policies;
  /** Observers of your own, written against `homenode/machine`. */
  readonly observers?: readonly MachineObserver[];
}

export const SIMULATION_OPTIONS = [
  'machine',
  'set',
  'coherence',
  'fidelity',
  'profile',
  'lossy',
  'prefetch',
  'record',
  'policies',
  'observers',
] as const satisfies readonly (keyof SimulationOptions)[];
