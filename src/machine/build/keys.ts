import { z } from 'zod';
import { UsageError, unknownName } from '../../support/errors.js';
import { isPlainObject } from '../../support/objects.js';
import { sectionOf } from '../config/policy.js';
import { machineSchema } from '../config/schema.js';
import { seams } from './seams.js';

/** The options of every built-in policy, by the section that holds them. */
export const policySections: ReadonlyMap<string, z.ZodObject> = new Map(
  seams.flatMap(({ policies }) =>
    policies.flatMap((policy) =>
      policy.options ? [[sectionOf(policy), z.strictObject(policy.options)] as const] : [],
    ),
  ),
);

function fieldsOf(schema: z.ZodType, key: string): [string, z.ZodType][] {
  const inner = schema instanceof z.ZodPrefault ? schema.unwrap() : schema;
  if (!(inner instanceof z.ZodObject)) return [[key, schema]];
  return Object.entries(inner.shape).flatMap(([name, field]) => fieldsOf(field, key ? `${key}.${name}` : name));
}

/** Every dotted configuration key, with its schema. */
export const configFields: ReadonlyMap<string, z.ZodType> = new Map([
  ...fieldsOf(machineSchema, ''),
  ...[...policySections].flatMap(([section, schema]) => fieldsOf(schema, section)),
]);

export type Settings = Map<string, unknown>;

/** Turns nested objects and dotted keys alike into one map of dotted keys, refusing unknown ones. */
export function flatten(description: object, prefix = '', into: Settings = new Map()): Settings {
  for (const [name, value] of Object.entries(description)) {
    const key = prefix + name;
    if (value === undefined) continue;
    if (configFields.has(key)) {
      into.set(key, value);
      continue;
    }
    const inside = [...configFields.keys()].filter((known) => known.startsWith(`${key}.`));
    if (inside.length === 0) throw unknownKey(key, value);
    if (!isPlainObject(value)) throw new UsageError(`${key} is a group of keys; set one of ${inside.join(', ')}.`);
    flatten(value, `${key}.`, into);
  }
  return into;
}

function unknownKey(key: string, value: unknown): UsageError {
  const [inner] = isPlainObject(value) ? Object.keys(value) : [];
  const wayOut = '`homenode machines <name>` lists the keys of a machine.';
  return unknownName('configuration key', inner ? `${key}.${inner}` : key, configFields.keys(), wayOut);
}
