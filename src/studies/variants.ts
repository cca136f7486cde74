/** Runs that differ in a few settings, as a comparison and a sweep make them, and their check before any runs. */

import { configFields, flatten } from '../machine/build/keys.js';
import { IdleKeyError } from '../machine/build/validate.js';
import { valueAt } from '../machine/config/policy.js';
import type { MachineConfig } from '../machine/config/schema.js';
import { loadMachine } from '../machine/files/load.js';
import { createRuntime } from '../runtime/create.js';
import type { RuntimeOptions } from '../runtime/options.js';
import { isUsageError, UsageError, unknownName } from '../support/errors.js';
import type { Job, Progress } from './parallel/processes.js';
import type { Params } from './parameters.js';
import { loadProgram, type Program } from './program.js';
import { type RunOptions, runtimeOptionsOf } from './run.js';

/** The options that can vary, beside configuration keys and `params.<name>`. */
export const OPTION_KEYS = [
  'regime',
  'coherence',
  'workers',
  'machine',
  'fidelity',
  'seed',
  'steal.reach',
  'steal.delay',
];

const PARAMS = 'params.';

export function checkKey(key: string): void {
  if (OPTION_KEYS.includes(key) || configFields.has(key) || (key.startsWith(PARAMS) && key !== PARAMS)) return;
  const inside = [...configFields.keys()].filter((known) => known.startsWith(`${key}.`));
  if (inside.length > 0) throw new UsageError(`${key} is a group of keys; vary one of ${inside.join(', ')}`);
  const wayOut = `Vary ${OPTION_KEYS.join(', ')}, a configuration key, or a parameter as "params.${key}".`;
  throw unknownName('key', key, [...OPTION_KEYS, ...configFields.keys()], wayOut);
}

/** Papers write DFT and RaCCD; the options are in lower case. */
export const asSpelled = (key: string, value: unknown): unknown =>
  typeof value === 'string' && /^(regime|coherence|fidelity|backend|steal\.reach)$/.test(key)
    ? value.toLowerCase()
    : value;

/** Whether the options already give the key a value. */
export function isFixed(options: RunOptions, key: string): boolean {
  if (key.startsWith(PARAMS)) return Object.hasOwn(options.params ?? {}, key.slice(PARAMS.length));
  if (key.startsWith('steal.')) return options.steal === false || key.slice('steal.'.length) in (options.steal ?? {});
  return OPTION_KEYS.includes(key)
    ? options[key as keyof RunOptions] !== undefined
    : flatten(options.set ?? {}).has(key);
}

export function withSetting(options: RunOptions, key: string, value: unknown): RunOptions {
  if (key.startsWith(PARAMS)) return { ...options, params: { ...options.params, [key.slice(PARAMS.length)]: value } };
  if (key.startsWith('steal.'))
    return { ...options, steal: { ...(options.steal || {}), [key.slice('steal.'.length)]: value } };
  return OPTION_KEYS.includes(key)
    ? { ...options, [key]: value }
    : { ...options, set: { ...options.set, [key]: value } };
}

export interface CheckedVariant {
  /** Without the keys in `idle`. */
  options: RunOptions;
  /** With a workload's defaults. */
  params: Params;
  machine?: MachineConfig;
  /** The configuration keys that have no effect on this variant, each with the reason. */
  idle: Map<string, string>;
}

export type Verdict = CheckedVariant | { refusal: string };

async function checkMachine(
  options: RuntimeOptions,
): Promise<Pick<CheckedVariant, 'machine' | 'idle'> & { set?: Params }> {
  const idle = new Map<string, string>();
  if (options.backend !== 'sim') return { idle };
  const settings = flatten(options.set ?? {});
  for (;;) {
    const set = settings.size > 0 ? Object.fromEntries(settings) : undefined;
    try {
      const { config } = await loadMachine(options.machine, set);
      if (valueAt(config, 'feedback.profile')) {
        throw new UsageError(
          'several runs cannot share the file of feedback.profile; write it with run, and give feedback.hints',
        );
      }
      // Only building the machine shows whether the regime, the coherence mode and the workers fit it.
      await (await createRuntime({ ...options, set })).close();
      return { machine: config, set, idle };
    } catch (error) {
      if (!(error instanceof IdleKeyError && settings.delete(error.key))) throw error;
      idle.set(error.key, error.message);
    }
  }
}

export interface CheckRequest {
  program: string | Program;
  variants: readonly RunOptions[];
  /** The working folder, when this is a process of its own. */
  folder?: string;
}

export const CHECK_JOB: Job = { module: import.meta.url, name: 'checkVariants' };

/** Loads the program and builds each machine, but runs nothing. */
export async function checkVariants(
  { program, variants, folder }: CheckRequest,
  onProgress?: (progress: Progress) => void,
): Promise<Verdict[]> {
  if (folder) process.chdir(folder);
  const loaded = await loadProgram(program);
  const machines = new Map<string, ReturnType<typeof checkMachine>>();
  const verdicts: Verdict[] = [];
  for (const options of variants) {
    try {
      const { params } = loaded.resolve(options.params ?? {});
      const { observers: _, ...runtimeOptions } = runtimeOptionsOf(options);
      const identity = JSON.stringify(runtimeOptions);
      const checking = machines.get(identity) ?? checkMachine(runtimeOptions);
      machines.set(identity, checking);
      const { set, ...checked } = await checking;
      verdicts.push({ options: { ...options, set }, params, ...checked });
    } catch (error) {
      if (!isUsageError(error)) throw error;
      verdicts.push({ refusal: error.message });
    }
    onProgress?.({ done: verdicts.length, total: variants.length });
  }
  return verdicts;
}

/** A key may be idle in some variants, as the pointers of a limited directory are beside a full map; not in all. */
export function refuseAlwaysIdle(variants: readonly CheckedVariant[]): void {
  for (const [key, reason] of variants[0]?.idle ?? []) {
    if (variants.every(({ idle }) => idle.has(key))) throw new UsageError(reason);
  }
}
