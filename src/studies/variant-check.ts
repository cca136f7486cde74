/** Checks the variants of a comparison or a sweep before any of them runs. */

import { existsSync } from 'node:fs';
import { checkFit } from '../backends/simulated/settings.js';
import { IdleKeyError } from '../machine/build/idle-keys.js';
import { flatten } from '../machine/build/keys.js';
import { refuseIdleInRegime } from '../machine/build/limits.js';
import type { MachineConfig } from '../machine/config/schema.js';
import { Machine } from '../machine/machine.js';
import { loadMachine } from '../machine-files/load.js';
import { createRuntime } from '../runtime/create.js';
import { checkRuntimeOptions, type RuntimeOptions } from '../runtime/options.js';
import { isUsageError, UsageError } from '../support/errors.js';
import { valueAt } from '../support/objects.js';
import { placementFiles } from './feedback.js';
import type { Job, Progress } from './parallel/processes.js';
import type { Params } from './parameters.js';
import { type LoadedProgram, loadProgram, type Program } from './program.js';
import { type RunOptions, runtimeOptionsOf } from './run.js';

export interface CheckedVariant {
  /** Without the keys in `idle`. */
  options: RunOptions;
  /** With a workload's defaults. */
  params: Params;
  machine?: MachineConfig;
  /** The configuration keys that have no effect on this variant, each with the reason. */
  idle: Map<string, string>;
  /** Those of them that only building the machine has shown to be idle. */
  unread?: string[];
}

export type Verdict = CheckedVariant | { refusal: string };

type CheckedMachine = Pick<CheckedVariant, 'machine' | 'idle' | 'unread'> & { set?: Params };

/** A check has two steps. Resolving a variant takes about a millisecond; building its machine takes tens. */
export class VariantChecker {
  private readonly machines = new Map<string, Promise<CheckedMachine>>();
  private readonly builds = new Map<string, Promise<void>>();
  private readonly reads = new Map<string, IdleKeyError | undefined>();
  private readonly files = new Map<string, Promise<MachineConfig | undefined>>();
  /** By their JSON. Ten thousand machines fit in memory only if they share what they have in common. */
  private readonly parts = new Map<string, unknown>();

  constructor(private readonly program: LoadedProgram) {}

  /** Checks the parameters, the options and the machine's configuration. */
  resolve(options: RunOptions): Promise<Verdict> {
    return verdictOf(async () => {
      const { params } = this.program.resolve(options.params ?? {});
      const { observers: _, ...runtime } = runtimeOptionsOf(options);
      if (runtime.backend !== 'sim') return { options, params, idle: new Map() };
      const { set, ...checked } = await once(
        this.machines,
        [runtime.machine, runtime.set, runtime.coherence, runtime.regime],
        () => this.resolveMachine(runtime),
      );
      const { regime, workers = 1, fidelity = 'exact' } = checkRuntimeOptions(runtime);
      checkFit(checked.machine as MachineConfig, workers, fidelity, regime);
      return { options: { ...options, set }, params, ...checked };
    });
  }

  /** Only building the machine shows whether its policies fit the regime, the coherence mode and their own files. */
  build(verdict: Verdict): Promise<Verdict> {
    return verdictOf(async () => {
      if ('refusal' in verdict || !verdict.machine) return verdict;
      const { observers: _, ...runtime } = runtimeOptionsOf(verdict.options);
      const small = { ...runtime, machine: withSmallCaches(verdict.machine), set: undefined };
      const attempt = async (options: RuntimeOptions): Promise<void> => (await createRuntime(options)).close();
      // A refusal may be the small caches' own, so the real machine has the last word.
      await once(this.builds, runtime, () => attempt(small).catch(() => attempt(runtime)));
      return verdict;
    });
  }

  private async resolveMachine({
    machine: source,
    set: given = {},
    coherence,
    regime,
  }: RuntimeOptions): Promise<CheckedMachine> {
    const idle = new Map<string, string>();
    const unread: string[] = [];
    const settings = flatten(given);
    for (;;) {
      const set = settings.size > 0 ? Object.fromEntries(settings) : undefined;
      try {
        const config = await this.load(source, set);
        const { unshared } = placementFiles(config) ?? {};
        if (unshared) throw new UsageError(unshared);
        refuseIdleInRegime(config, set, regime);
        if (set) this.refuseUnread(source, config, set, coherence);
        return { machine: this.shared(config), set, idle, unread };
      } catch (error) {
        if (!(error instanceof IdleKeyError && settings.delete(error.key))) throw error;
        idle.set(error.key, error.message);
        if (error.isUnread) unread.push(error.key);
      }
    }
  }

  /** Which keys a machine reads does not turn on their amounts, unless these are zero, so few machines are built. */
  private refuseUnread(
    source: unknown,
    config: MachineConfig,
    given: Params,
    coherence: RuntimeOptions['coherence'],
  ): void {
    const shape = Object.entries(given).map(([key, value]) => [
      key,
      isAmount(key, value) ? valueAt(config, key) === 0 : value,
    ]);
    const refusal = once(this.reads, [source, coherence, shape], () => {
      try {
        new Machine(withSmallCaches(config), { coherence, given, driver: 'tasks' });
      } catch (error) {
        // Any other refusal is for `build` to find.
        if (error instanceof IdleKeyError) return error;
      }
      return undefined;
    });
    if (refusal) throw refusal;
  }

  /** Reading a file costs more than resolving it, so it is read once for all variants that differ only in amounts. */
  private async load(source: RuntimeOptions['machine'], set: Params | undefined): Promise<MachineConfig> {
    const direct = async (): Promise<MachineConfig> => (await loadMachine(source, set)).config;
    if (typeof source !== 'string' || !existsSync(source)) return direct();
    const only = (amounts: boolean): Params =>
      Object.fromEntries(Object.entries(set ?? {}).filter(([key, value]) => isAmount(key, value) === amounts));
    const shape = only(false);
    const base = await once(this.files, [source, shape], () =>
      loadMachine(source, shape).then(
        ({ config }) => config,
        () => undefined,
      ),
    );
    if (!base) return direct();
    // The shape's keys are given again, since an amount may leave one of them without effect.
    const again = Object.fromEntries(Object.entries(set ?? {}).filter(([key]) => !NODE_KEY.test(key)));
    return loadMachine(base, again).then(({ config }) => config, direct);
  }

  private shared(config: MachineConfig): MachineConfig {
    const entries = Object.entries(config).map(([key, part]) => [
      key,
      typeof part === 'object' || typeof part === 'string' ? once(this.parts, part, () => part) : part,
    ]);
    return Object.fromEntries(entries);
  }
}

/** Keys whose meaning depends on whether the nodes are listed yet. */
const NODE_KEY = /^(cores|nodes|distances|numa)\b/;

/** A size or a latency, say: a value that changes nothing in a configuration but itself. */
function isAmount(key: string, value: unknown): boolean {
  return !NODE_KEY.test(key) && /^\d/.test(String(value));
}

/** A few sets for each cache, since filling the tags of large ones is most of the cost of a build. */
function withSmallCaches(config: MachineConfig): MachineConfig {
  const { l1, l2, llc, lineSize } = config;
  const small = <Cache extends { size: number; ways: number }>(cache: Cache, sets: number): Cache => ({
    ...cache,
    size: Math.min(cache.size, sets * cache.ways * lineSize),
  });
  // An L2 must be able to include the L1, and a directory may be a small fraction of the shared cache.
  return { ...config, l1: small(l1, 1), l2: small(l2, l1.ways), llc: small(llc, 64) };
}

function once<Value>(known: Map<string, Value>, identity: unknown, make: () => Value): Value {
  const key = JSON.stringify(identity);
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

async function verdictOf(check: () => Promise<Verdict>): Promise<Verdict> {
  try {
    return await check();
  } catch (error) {
    if (!isUsageError(error)) throw error;
    return { refusal: error.message };
  }
}

export interface CheckRequest {
  program: string | Program;
  variants: readonly RunOptions[];
}

export const CHECK_JOB: Job = { module: import.meta.url, name: 'checkVariants' };

/** Loads the program and builds each machine, but runs nothing. */
export async function checkVariants(
  { program, variants }: CheckRequest,
  onProgress?: (progress: Progress) => void,
): Promise<Verdict[]> {
  const checker = new VariantChecker(await loadProgram(program));
  const verdicts: Verdict[] = [];
  for (const options of variants) {
    verdicts.push(await checker.build(await checker.resolve(options)));
    onProgress?.({ done: verdicts.length, total: variants.length });
  }
  return verdicts;
}

/** A key may be idle in some variants, as the pointers of a limited directory are beside a full map; not in all. */
export function refuseAlwaysIdle(variants: readonly CheckedVariant[], toleratesUnread = false): void {
  for (const [key, reason] of variants[0]?.idle ?? []) {
    if (toleratesUnread && variants.some(({ unread }) => unread?.includes(key))) continue;
    if (variants.every(({ idle }) => idle.has(key))) throw new UsageError(reason);
  }
}
