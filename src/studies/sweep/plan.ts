import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { valueAt } from '../../machine/config/policy.js';
import { formatValue } from '../../report/format.js';
import { isUsageError, UsageError } from '../../support/errors.js';
import { workloadNames } from '../../workloads/registry.js';
import { importedFiles } from '../imported-files.js';
import { isPiped } from '../machine-notes.js';
import { runInProcess, unwrap } from '../parallel/processes.js';
import { CHECK_JOB, type CheckedVariant, refuseAlwaysIdle, type Verdict, withSetting } from '../variants.js';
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

function refuseFaulty({ keys, points, where }: Grid, verdicts: readonly Verdict[]): CheckedVariant[] {
  const refusals = verdicts.map((verdict) => ('refusal' in verdict ? verdict.refusal : undefined));
  const first = refusals.findIndex(Boolean);
  if (first < 0) return verdicts as CheckedVariant[];
  const cause = refusals[first];
  if (refusals.every((other) => other === cause)) throw new UsageError(`${where([])}: ${cause}`);
  // The fault lies with one value if every point that has the value is refused.
  const culprit = keys.find((key) =>
    points.every((point, i) => point[key] !== points[first][key] || refusals[i] === cause),
  );
  const place = where(['grid', ...(culprit?.split('.') ?? [])]);
  if (culprit) throw new UsageError(`${place}: ${pointName({ [culprit]: points[first][culprit] })}: ${cause}`);
  throw new UsageError(
    `${place}: ${pointName(points[first])}: ${cause} (list this combination under "exclude" to leave it out)`,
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
  const { program, fixed, points, folder, where } = grid;
  const variants = points.map((values) =>
    Object.entries(values).reduce((options, [key, value]) => withSetting(options, key, value), fixed),
  );
  if (variants.some(({ machine }) => isPiped(machine)))
    throw new UsageError(`${where(['machine'])}: each point reads the machine, so it cannot come through a pipe`);
  const outcome = await runInProcess<Verdict[]>(CHECK_JOB, { program, variants, folder }, { signal });
  if (!outcome.ok && outcome.failure.name === 'UsageError')
    throw new UsageError(`${where(['program'])}: ${outcome.failure.message}`);
  const checked = refuseFaulty(grid, unwrap(outcome));
  try {
    refuseAlwaysIdle(checked);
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
  const planned: Point[] = [];
  for (const [i, { options, params, machine, idle }] of checked.entries()) {
    const named = textsIn([params, valueAt(machine, 'feedback.hints')])
      .map((text) => resolve(folder, text))
      .filter(isFile);
    const inputs: Digests = {};
    for (const file of [...modules, ...listed, ...named]) {
      inputs[file] = digests.get(file) ?? (await digestFile(file));
      digests.set(file, inputs[file]);
    }
    // The machine counts as it resolves and the files by their content, so the folder may move.
    const { machine: _, set: __, params: ___, ...settings } = options;
    const identity = [version, program, Object.values(inputs), params, machine, Object.entries(settings).sort()];
    const key = digestText(JSON.stringify(identity, spellOut)).slice(0, 20);
    planned.push({
      values: points[i],
      request: { key, program, options, folder, output, inputs, machine },
      notes: [...idle.values()],
    });
  }
  return planned;
}
