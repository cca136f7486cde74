import { z } from 'zod';
import { configFields, policySections } from '../../src/machine/build/keys.js';
import { presets } from '../../src/machine/build/presets.js';
import { resolveMachine } from '../../src/machine/build/resolve.js';
import { seams } from '../../src/machine/build/seams.js';
import { sectionOf } from '../../src/machine/config/policy.js';
import { valueAt } from '../../src/support/objects.js';
import { exactBytes } from '../../src/support/units.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

function fieldSchema(key: string, field: z.ZodType): JsonSchema {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(field, {
    io: 'output',
    // A file may spell a size with its unit.
    override: ({ jsonSchema }) => {
      if (jsonSchema.unit === 'bytes') jsonSchema.type = ['integer', 'string'] as unknown as 'integer';
    },
  });
  const seam = seams.find((candidate) => candidate.key === key);
  return seam ? { ...schema, enum: seam.policies.map((policy) => policy.name) } : schema;
}

/** The JSON Schema of a machine file, for editors. */
export function machineJsonSchema(): JsonSchema {
  const group = (): JsonSchema & { properties: Record<string, JsonSchema> } => ({
    type: 'object',
    additionalProperties: false,
    properties: {},
  });
  const root = group();
  root.properties.$schema = { type: 'string' };
  root.properties.version = { description: 'The version of the file format.', const: 1 };
  root.properties.assumptions = { description: 'What was assumed when the file was written.', type: 'array' };
  root.properties.extends = { description: 'The preset to start from.', enum: [...presets.keys()] };
  for (const [key, field] of configFields) {
    const path = key.split('.');
    let parent = root;
    for (const part of path.slice(0, -1)) {
      parent.properties[part] ??= group();
      parent = parent.properties[part] as typeof root;
    }
    parent.properties[path[path.length - 1]] = fieldSchema(key, field);
  }
  return { $schema: 'https://json-schema.org/draft/2020-12/schema', title: 'A homenode machine', ...root };
}

function shown(value: unknown, { unit }: JsonSchema): string {
  if (value === undefined || value === '' || typeof value === 'object') return '';
  return unit === 'bytes' && typeof value === 'number' && value > 0 ? exactBytes(value) : String(value);
}

function valuesOf(schema: JsonSchema): string {
  if (schema.anyOf) return schema.anyOf.map((option) => valuesOf(option as JsonSchema)).join(', ');
  if (schema.enum ?? schema.const) return (schema.enum ?? [schema.const]).map((word) => `\`${word}\``).join(', ');
  if (schema.minimum === undefined)
    return { array: 'a list', boolean: '`true`, `false`' }[String(schema.type)] ?? 'text';
  const least = shown(schema.minimum, schema);
  return schema.maximum === undefined ? `${least} or more` : `${least} to ${shown(schema.maximum, schema)}`;
}

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [head, head.map(() => '---'), ...rows].map(line).join('\n');
}

function keyTable(wanted: (key: string) => boolean, columns: string[] = []): string {
  const machines = columns.map((name) => resolveMachine(name));
  const rows = [...configFields]
    .filter(([key]) => wanted(key))
    .map(([key, field]) => {
      const schema = fieldSchema(key, field);
      const values = seams.some((seam) => seam.key === key) ? '[a policy](#policies)' : valuesOf(schema);
      const own = machines.map((machine) =>
        /^(name|description)$/.test(key) ? '' : shown(valueAt(machine, key), schema),
      );
      return [`\`${key}\``, schema.description ?? '', values, shown(schema.default, schema), ...own];
    });
  return table(['Key', 'Meaning', 'Values', 'Default', ...columns], rows);
}

/** The page docs/configuration.md. */
export function configurationPage(): string {
  const sectionOfKey = (key: string): string => key.split('.')[0];
  const users = (section: string): string =>
    seams
      .flatMap((seam) =>
        seam.policies
          .filter((policy) => sectionOf(policy) === section)
          .map((policy) => `\`${seam.key}=${policy.name}\``),
      )
      .join(', ');
  const parts = [
    '<!-- Written by `npm run docs` from the schema in src/machine/config. -->',
    '# Machines and configuration',
    'Choose a machine with `--machine`, and change any key with `--set key=value`. `homenode machines NAME` shows what that resolves to. [Machine files](machine-files.md) hold the same keys, and [machine.schema.json](machine.schema.json) lets an editor check them.',
    'Latencies are cycles of `clock`. In a size, K, KB and KiB all mean 1,024; in a bandwidth, GB means 10⁹ bytes. A key given with `--set` is refused if it would have no effect, as `ncrt.entries` has none without RaCCD. A machine file may hold any key. A comparison or a sweep leaves such a key out of the runs that it does not concern, and their notes say so.',
    '## Presets',
    table(
      ['Preset', 'Machine'],
      [...presets].map(([name, preset]) => [`\`${name}\``, String(preset.description)]),
    ),
    '## Keys',
    keyTable((key) => !policySections.has(sectionOfKey(key)), ['raccd-16', 'bullion-s']),
    '## Policies',
    ...seams.flatMap((seam) => [
      `### \`${seam.key}\``,
      table(
        ['Value', 'Meaning'],
        seam.policies.map((policy) => [`\`${policy.name}\``, policy.summary]),
      ),
    ]),
    ...(policySections.size > 0 ? ['## Options of policies'] : []),
    ...[...policySections.keys()].flatMap((section) => [
      `With ${users(section)}:`,
      keyTable((key) => sectionOfKey(key) === section),
    ]),
  ];
  return `${parts.join('\n\n')}\n`;
}
