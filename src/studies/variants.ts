/** Runs that differ in a few settings, as a comparison and a sweep make them. */

import { configFields, flatten } from '../machine/build/keys.js';
import { UsageError, unknownName } from '../support/errors.js';
import type { RunOptions } from './run.js';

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
