import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { flatten } from '../machine/build/keys.js';
import { presets } from '../machine/build/presets.js';
import { resolveMachine } from '../machine/build/resolve.js';
import type { MachineConfig, MachineDescription } from '../machine/config/schema.js';
import { isUsageError, UsageError, unknownName } from '../support/errors.js';
import { inputName } from '../support/input.js';
import { isPlainObject } from '../support/objects.js';
import { readText, unpaste } from '../support/text.js';
import { readHostHardware } from '../topology/host-caches.js';
import { looksLikeNumactl, parseNumactl } from '../topology/numactl.js';
import type { Described } from './described.js';
import { describeHardware } from './real-computer.js';

const LARGEST_FILE = 32 << 20;
const LONGEST_CHAIN = 16;

export interface LoadedMachine {
  readonly config: MachineConfig;
  /** A sentence for each thing that the source left open, or that was passed over. */
  readonly assumptions: readonly string[];
  /** Whether the machine is `flat`, or extends it, and nothing has set its number of cores. */
  readonly anyCores: boolean;
}

/**
 * Resolves a preset's name, `host`, an object of configuration keys, or the path of a machine file, a saved report,
 * the output of `numactl --hardware` or hwloc XML. `set` holds dotted overrides.
 */
export async function loadMachine(
  source?: string | object,
  set?: Readonly<Record<string, unknown>>,
): Promise<LoadedMachine> {
  if (typeof source !== 'string' || isPreset(source)) {
    const base = source as string | MachineDescription | undefined;
    return { config: resolveMachine(base, set), assumptions: [], anyCores: leavesCoresOpen(base, set) };
  }
  const described = await describe(source, 0);
  const config = resolveDescribed(described, set);
  const overridden = Object.keys(set ?? {});
  const note =
    described.assumptions.length > 0 && overridden.length > 0 ? [`Then applied your ${overridden.join(', ')}.`] : [];
  return {
    config,
    assumptions: [...described.assumptions, ...note],
    anyCores: leavesCoresOpen(described.description, set),
  };
}

function leavesCoresOpen(base: string | MachineDescription = {}, set: Readonly<Record<string, unknown>> = {}): boolean {
  const own: MachineDescription = typeof base === 'string' ? { extends: base } : base;
  const isSet = (key: string): boolean => own[key] !== undefined || set[key] !== undefined;
  return String(own.extends).toLowerCase() === 'flat' && !['cores', 'nodes'].some(isSet);
}

function isPreset(name: string): boolean {
  return presets.has(name.toLowerCase());
}

function isHost(name: string): boolean {
  return name.toLowerCase() === 'host';
}

async function describe(source: string, depth: number): Promise<Described> {
  if (isHost(source)) return describeHardware(readHostHardware(), 'host');
  if (source !== '-' && !/[./\\]/.test(source) && !existsSync(source)) throw unknownMachine(source);
  const file = inputName(source);
  const text = unpaste(await readText(source, LARGEST_FILE));
  if (/<topology[\s>]|^\s*<\?xml/.test(text)) {
    const { parseHwloc } = await import('../topology/hwloc.js');
    return describeHardware(parseHwloc(text, file), file);
  }
  if (looksLikeNumactl(text)) return describeHardware(parseNumactl(text, file), file);

  const { parseMachineFile } = await import('./machine-file.js');
  const own = parseMachineFile(text, file);
  const { extends: given, ...keys } = own.description;
  const typed = given?.trim();
  const parent = typed !== undefined && isPreset(typed) ? typed.toLowerCase() : typed;
  const named = {
    name: basename(file),
    description: `From ${basename(file)}${parent ? `, which extends ${parent}` : ''}.`,
  };
  if (parent === undefined || isPreset(parent)) return { ...own, description: { ...named, ...keys, extends: parent } };

  const where = own.where('extends');
  if (depth === LONGEST_CHAIN)
    throw new UsageError(`${where}: the files extend each other in a circle; end with a preset`);
  const path = isHost(parent) || isAbsolute(parent) ? parent : join(dirname(source), parent);
  if (!isHost(parent) && !existsSync(path)) throw new UsageError(`${where}: ${unknownMachine(parent).message}`);
  const base = await describe(path, depth + 1);
  return {
    ...own,
    parent: base,
    description: { ...named, ...keys },
    assumptions: [...base.assumptions, ...own.assumptions],
  };
}

function unknownMachine(name: string): UsageError {
  return unknownName('machine', name, [...presets.keys(), 'host'], 'Or give the path of a machine file.');
}

/**
 * Applies each file of a chain, and then `set`. Only the last result has to be a machine: the keys of a step that fails
 * wait for the next one, which may mend them. A fault is given the line of the file that brought it in.
 */
function resolveDescribed(described: Described, set: Readonly<Record<string, unknown>> = {}): MachineConfig {
  const own = resolveFile(described);
  // Overrides see the last file as it was written: what they change may change what its other keys mean.
  const { config, fault } = extend(described.parent ? own : { ...own, base: described.description }, set);
  if (config) return config;
  throw fault?.file ? located(fault.error, fault.file) : fault?.error;
}

interface Resolution {
  readonly base: MachineDescription;
  /** Dotted keys that go on top of `base`, and have not given a machine yet. */
  readonly waiting?: Readonly<Record<string, unknown>>;
  readonly config?: MachineConfig;
  readonly fault?: { readonly error: UsageError; readonly file?: Described };
}

function resolveFile(file: Described): Resolution {
  if (!file.parent) return extend({ base: file.description }, {}, file);
  const parent = resolveFile(file.parent);
  try {
    return extend(parent, file.description, file);
  } catch (error) {
    throw located(error, file);
  }
}

function extend({ base, waiting, fault }: Resolution, keys: Record<string, unknown>, file?: Described): Resolution {
  const all = waiting && isPlainObject(keys) ? { ...waiting, ...Object.fromEntries(flatten(keys)) } : keys;
  try {
    const config = resolveMachine(base, all);
    return { base: { ...config }, config };
  } catch (error) {
    if (!isUsageError(error)) throw error;
    return {
      base,
      waiting: file && Object.fromEntries(flatten(all)),
      fault: error.message === fault?.error.message ? fault : { error, file },
    };
  }
}

/** The resolver's messages open with the key at fault, or quote it. */
function located(error: unknown, { where }: Described): unknown {
  if (!isUsageError(error)) return error;
  const match = /^unknown configuration key "([^"]*)"|^(?:unknown )?([\w.-]+)/.exec(error.message);
  return new UsageError(`${where(match?.[1] ?? match?.[2] ?? '')}: ${error.message}`);
}
