import type { CommonSettings } from '../backends/backend.js';
import { SIMULATION_OPTIONS, type SimulationOptions } from '../backends/simulated/options.js';
import { checkFastPaths, FAST_PATH_OPTIONS, THREAD_OPTIONS, type ThreadOptions } from '../backends/threads/options.js';
import {
  DEFAULT_STEAL,
  REGIMES,
  type Regime,
  STEAL_REACHES,
  type StealSettings,
} from '../scheduling/policy/scheduling-policy.js';
import { UsageError } from '../support/errors.js';
import { checkChoice, checkFlag, checkOptions, checkWhole, show } from '../support/options.js';
import { checkSignal } from './signals.js';

const BACKENDS = ['threads', 'sim'] as const;

export interface RuntimeOptions extends ThreadOptions, SimulationOptions {
  /** Default: `threads`. */
  readonly backend?: (typeof BACKENDS)[number];
  /** Default: one for each CPU that the process may use, or for each simulated core. */
  readonly workers?: number;
  /** Default: `naft`. */
  readonly regime?: Regime;
  /** How workers steal from other nodes under `naft`; `false` is `{ reach: 'none' }`. */
  readonly steal?: Partial<StealSettings> | false;
  /** Records the dependence graph, for `rt.graph()`. */
  readonly graph?: boolean;
  /** Records when and where each task ran, for `report.timeline`. */
  readonly timeline?: boolean;
  /** Simulated runs only: reports every load that would see stale data. */
  readonly check?: boolean;
  /** Simulated runs only: seeds the machine's random choices. */
  readonly seed?: number;
  /** Aborting closes the runtime, and `taskwait` rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

const COMMON_OPTIONS = ['backend', 'workers', 'regime', 'steal', 'graph', 'timeline', 'signal'];
const SIMULATED_ONLY = [...SIMULATION_OPTIONS, 'check', 'seed'] as const;

export type CheckedOptions = Omit<RuntimeOptions, keyof CommonSettings> &
  CommonSettings &
  Required<Pick<RuntimeOptions, 'backend'>>;

/** Checks what all back ends share, and that the chosen one honours the rest. */
export function checkRuntimeOptions(options: RuntimeOptions): CheckedOptions {
  checkOptions('createRuntime', options, [
    ...COMMON_OPTIONS,
    ...THREAD_OPTIONS,
    ...FAST_PATH_OPTIONS,
    ...SIMULATED_ONLY,
  ]);
  const { backend = 'threads', regime = 'naft', workers, signal, seed } = options;
  checkChoice('backend', backend, BACKENDS);
  checkChoice('regime', regime, REGIMES);
  if (workers !== undefined) checkWhole('workers', workers, 1);
  if (seed !== undefined) checkWhole('seed', seed, 0);
  for (const flag of ['graph', 'timeline', 'check', 'pin'] as const) checkFlag(flag, options[flag]);
  checkSignal(signal);
  checkFastPaths(options, backend === 'sim');
  const [foreign, other] = backend === 'threads' ? [SIMULATED_ONLY, 'sim'] : [THREAD_OPTIONS, 'threads'];
  for (const name of foreign) {
    if (options[name] === undefined || options[name] === false) continue;
    throw new UsageError(
      `the ${backend} back end cannot honour the option "${name}"; leave it out, or use backend "${other}"`,
    );
  }
  return { ...options, backend, regime, workers, steal: checkSteal(options.steal) };
}

function checkSteal(steal: RuntimeOptions['steal'] = {}): StealSettings {
  if (steal === false) return { ...DEFAULT_STEAL, reach: 'none' };
  checkOptions('steal', steal, ['delay', 'reach']);
  const { delay = DEFAULT_STEAL.delay, reach = DEFAULT_STEAL.reach } = steal;
  checkChoice('steal.reach', reach, STEAL_REACHES);
  if (!Number.isFinite(delay) || delay < 0) {
    throw new UsageError(`steal.delay must be a number of microseconds, 0 or more; got ${show(delay)}`);
  }
  return { delay, reach };
}
