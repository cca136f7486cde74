import { configFields } from '../machine/build/keys.js';
import { parseDocument } from '../support/document.js';
import { UsageError } from '../support/errors.js';
import { isPlainObject } from '../support/objects.js';
import { withoutTitle } from '../support/title.js';
import type { Described } from './described.js';

const VERSION = 1;

/** Keys that describe the file rather than the machine; `homenode machines --json` writes the last. */
const FILE_KEYS = ['extends', 'version', '$schema', 'assumptions'];
const NODE_KEYS = ['id', 'cpus', 'memory'];
const spellings = new Map(
  [...FILE_KEYS, ...NODE_KEYS, ...configFields.keys()]
    .flatMap((key) => key.split('.'))
    .map((word) => [word.toLowerCase(), word]),
);

/** Reads a YAML or JSON machine file, or the machine in a saved report. */
export function parseMachineFile(text: string, name: string): Described {
  const assumptions: string[] = [];
  const document = parseDocument(withoutTitle(text, name, ['extends', ...configFields.keys()], assumptions), name);
  const { value } = document;
  if (!isPlainObject(value)) {
    throw new UsageError(
      `${name} is no machine: give YAML or JSON keys such as "extends: flat", the output of \`numactl --hardware\`, or hwloc XML`,
    );
  }
  const checkVersion = (key: string, version: unknown): void => {
    if (version === undefined || String(version) === String(VERSION)) return;
    const wayOut = Number(version) > VERSION ? 'upgrade homenode' : `write ${key}: ${VERSION}`;
    throw new UsageError(
      `${document.where([key])}: this homenode reads ${key} ${VERSION}, not ${JSON.stringify(version)}; ${wayOut}`,
    );
  };

  const isReport = 'schema' in value && isPlainObject(value.config);
  if (isReport) checkVersion('schema', value.schema);
  const machine = isReport ? (value.config as Record<string, unknown>).machine : value;
  if (!isPlainObject(machine)) throw new UsageError(`${name} is the report of a run on threads, and holds no machine`);
  const where = (key: string): string =>
    document.where([...(isReport ? ['config', 'machine'] : []), ...key.split('.')]);

  const {
    version,
    $schema,
    assumptions: saved,
    ...description
  } = respell(machine, '', where) as Record<string, unknown>;
  checkVersion('version', version);
  // What was a guess when the file was saved is a guess still.
  if (Array.isArray(saved)) assumptions.push(...saved.map(String));
  if (description.extends !== undefined && (typeof description.extends !== 'string' || !description.extends.trim())) {
    throw new UsageError(`${where('extends')}: extends must be the name of a preset, or the path of a file`);
  }
  if (
    description.extends === undefined &&
    !['nodes', 'l1', 'directory', 'runtime'].every((key) => key in description)
  ) {
    assumptions.push('The file extends no preset: assumed the default for every key that it leaves out.');
  }
  return { description, assumptions, where };
}

/** Gives known keys their own letter case, and refuses a key that two spellings set. */
function respell(value: unknown, path: string, where: (key: string) => string, seen = new Set<string>()): unknown {
  if (Array.isArray(value)) return value.map((item, index) => respell(item, `${path}${index}.`, where, seen));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([typed, inner]) => {
      const key = typed.replace(/[^.]+/g, (word) => spellings.get(word.toLowerCase()) ?? word);
      if (seen.has(path + key)) throw new UsageError(`${where(path + key)}: ${path + key} is set twice; keep one`);
      seen.add(path + key);
      return [key, respell(inner, `${path}${key}.`, where, seen)];
    }),
  );
}
