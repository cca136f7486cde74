import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { formatValue } from '../../report/format.js';
import { isUsageError, UsageError } from '../../support/errors.js';
import { workloadNames } from '../../workloads/registry.js';
import { placementFiles } from '../feedback.js';
import { importedFiles } from '../imported-files.js';
import { isPiped } from '../machine-notes.js';
import { runInProcess, unwrap } from '../parallel/processes.js';
import type { RunOptions } from '../run.js';
import { type CheckedVariant, refuseAlwaysIdle } from '../variant-check.js';
import { GRID_JOB, type GridFault, type GridRequest } from './check.js';
import type { Grid, Values } from './definition.js';
import { type Digests, digestFile, digestText, filesUnder, isFile, packageDigest } from './inputs.js';
import type { PointRequest } from './point.js';

export interface Point {
  values: Values;
  /** Points that differ only in a key with no effect on them have equal requests, and run once. */
  request: PointRequest;
  /** Why some of its keys have no effect. */
  notes: string[];
}

/** Plain JSON would not tell Infinity from NaN or from null. */
const spellOut = (_: string, value: unknown): unknown =>
  typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
    ? { [typeof value]: String(value) }
    : value;

export const pointName = (values: Values): string =>
  Object.entries(values)
    .map(([key, value]) => `${key}=${formatValue(value)}`)
    .join(', ');

function refusal({ where }: Grid, { cause, point, culprits }: GridFault): UsageError {
  if (culprits.length === 0) return new UsageError(`${where([])}: ${cause}`);
  const name = pointName(Object.fromEntries(culprits.map((key) => [key, point[key]])));
  if (culprits.length === 1) return new UsageError(`${where(['grid', ...culprits[0].split('.')])}: ${name}: ${cause}`);
  return new UsageError(
    `${where(['grid'])}: ${name}: ${cause} (list this combination under "exclude" to leave it out)`,
  );
}

const textsIn = (value: unknown): string[] =>
  typeof value === 'string'
    ? [value]
    : typeof value === 'object' && value !== null
      ? Object.values(value).flatMap(textsIn)
      : [];

/** Checks every point, and gives each the key that its result is stored under. Runs nothing. */
export async function planPoints(grid: Grid, output: string, signal?: AbortSignal): Promise<Point[]> {
  const { program, fixed, keys, points, folder, where } = grid;
  if ([...new Set([fixed, ...points].map(({ machine }) => machine as RunOptions['machine']))].some(isPiped))
    throw new UsageError(`${where(['machine'])}: each point reads the machine, so it cannot come through a pipe`);
  const request: GridRequest = { program, fixed, keys, points, folder };
  const outcome = await runInProcess<CheckedVariant[] | GridFault>(GRID_JOB, request, { signal });
  if (!outcome.ok && outcome.failure.name === 'UsageError')
    throw new UsageError(`${where(['program'])}: ${outcome.failure.message}`);
  const checked = unwrap(outcome);
  if (!Array.isArray(checked)) throw refusal(grid, checked);
  try {
    // Release 0.1.0 took sweep files with keys that no part reads, so those get only each point's note.
    refuseAlwaysIdle(checked, true);
  } catch (error) {
    throw isUsageError(error) ? new UsageError(`${where([])}: ${error.message}`) : error;
  }

  const listed = grid.inputs.flatMap((path, i) => {
    if (existsSync(resolve(folder, path)))
      return filesUnder(resolve(folder, path)).filter((file) => !file.startsWith(output + sep));
    throw new UsageError(`${where(['inputs', i])}: ${path}: no such file or folder; check the path`);
  });
  const modules = workloadNames.includes(program) ? [] : await importedFiles(resolve(folder, program));
  const version = await packageDigest();
  const digests = new Map<string, string>();
  // The machines share their large parts, such as the distances, and each of those is digested once.
  const parts = new Map<unknown, string>();
  const digestPart = ([name, part]: [string, unknown]): unknown => {
    if (typeof part !== 'object') return [name, part];
    if (!parts.has(part)) parts.set(part, digestText(JSON.stringify(part, spellOut)));
    return [name, parts.get(part)];
  };
  const planned: Point[] = [];
  for (const [i, { options, params, machine, idle }] of checked.entries()) {
    const named = textsIn([params, machine && placementFiles(machine)?.reads])
      .map((text) => resolve(folder, text))
      .filter(isFile);
    const inputs: Digests = {};
    for (const file of [...modules, ...listed, ...named]) {
      inputs[file] = digests.get(file) ?? (await digestFile(file));
      digests.set(file, inputs[file]);
    }
    // The machine counts as it resolves and the files by their content, so the folder may move.
    const { machine: _, set: __, params: ___, ...settings } = options;
    const identity = [
      version,
      program,
      Object.values(inputs),
      params,
      machine && Object.entries(machine).map(digestPart),
      Object.entries(settings).sort(),
    ];
    const key = digestText(JSON.stringify(identity, spellOut)).slice(0, 20);
    planned.push({
      values: points[i],
      request: { key, program, options, folder, output, inputs, machine },
      notes: [...idle.values()],
    });
  }
  return planned;
}
