import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isPlainObject } from '../../machine/config/keys.js';
import { formatValue } from '../../report/format.js';
import { type Document, readDocument } from '../../support/document.js';
import { isUsageError, UsageError, unknownName } from '../../support/errors.js';
import { show } from '../../support/options.js';
import type { RunOptions } from '../run.js';
import { checkKey, isFixed } from '../variants.js';

const VERSION = 1;
const MOST_POINTS = 10_000;
const FIXED = [
  'machine',
  'params',
  'set',
  'backend',
  'workers',
  'regime',
  'steal',
  'coherence',
  'fidelity',
  'check',
  'profile',
  'lossy',
  'seed',
] as const;
const KEYS = ['version', 'program', ...FIXED, 'grid', 'exclude', 'inputs'];

export type Values = Readonly<Record<string, unknown>>;

/** What a sweep file holds. */
export interface SweepDefinition extends Pick<RunOptions, (typeof FIXED)[number]> {
  readonly version?: 1;
  /** A workload's name or a program's file. */
  readonly program: string;
  /** The values of each key that varies. Every combination is a point. */
  readonly grid: Readonly<Record<string, readonly unknown[]>>;
  /** Leaves out the points that have all the values of one of these. */
  readonly exclude?: readonly Values[];
  /** Files and folders that the program reads. A change to one makes every point run again. */
  readonly inputs?: readonly string[];
}

export interface Grid {
  program: string;
  fixed: RunOptions;
  keys: string[];
  /** The last key changes fastest. */
  points: Values[];
  inputs: string[];
  /** What paths are relative to. */
  folder: string;
  /** `file:line` of a place in the definition. */
  where: Document['where'];
}

/** Reads `params: { n: [1, 2] }` as `params.n: [1, 2]`. */
function dotted(mapping: Values, prefix = ''): [string, unknown][] {
  return Object.entries(mapping).flatMap(([name, value]): [string, unknown][] =>
    isPlainObject(value) && Object.keys(value).length > 0
      ? dotted(value, `${prefix}${name}.`)
      : [[prefix + name, value]],
  );
}

export async function readGrid(source: string | SweepDefinition): Promise<Grid> {
  const { value, where }: Document =
    typeof source === 'string' ? await readDocument(source) : { value: source, where: () => 'sweep' };
  const fault = (path: PropertyKey[], cause: string): UsageError => new UsageError(`${where(path)}: ${cause}`);
  function at<T>(path: PropertyKey[], check: () => T): T {
    try {
      return check();
    } catch (error) {
      throw isUsageError(error) ? fault(path, error.message) : error;
    }
  }

  if (!isPlainObject(value)) throw fault([], 'expected the keys "program" and "grid"; is this a sweep file?');
  // A key with nothing after it, as when its lines are commented out, is null in YAML.
  const given = Object.fromEntries(Object.entries(value).filter(([, item]) => item !== null && item !== undefined));
  const { version = VERSION, program, grid, exclude = [], inputs = [], ...fixed } = given;
  if (version !== VERSION) {
    const newer = typeof version === 'number' && version > VERSION;
    throw fault(
      ['version'],
      `this homenode reads sweep files of version ${VERSION}, not ${show(version)}${newer ? '; upgrade homenode' : ''}`,
    );
  }
  for (const key of Object.keys(value))
    if (!KEYS.includes(key)) throw fault([key], unknownName('key', key, KEYS).message);
  if (typeof program !== 'string') throw fault(['program'], '"program" must name a workload or a file');
  for (const key of ['params', 'set']) {
    if (key in fixed && !isPlainObject(fixed[key]))
      throw fault([key], `"${key}" must map names to values, as in { name: 1 }`);
  }
  if ('steal' in fixed && fixed.steal !== false && !isPlainObject(fixed.steal)) {
    throw fault(['steal'], '"steal" must be false, or give reach and delay');
  }
  if (!isPlainObject(grid) || Object.keys(grid).length === 0) {
    throw fault(['grid'], '"grid" must map keys to lists of values, as in "regime: [dft, di, naft]"');
  }
  if (!Array.isArray(inputs) || inputs.some((path) => typeof path !== 'string'))
    throw fault(['inputs'], '"inputs" must be a list of paths');

  const axes = new Map<string, unknown[]>();
  for (const [key, values] of dotted(grid)) {
    const path = ['grid', ...key.split('.')];
    at(path, () => checkKey(key));
    if (axes.has(key)) throw fault(path, `${key} is in the grid twice`);
    if (at(['set'], () => isFixed(fixed, key))) throw fault(path, `${key} is both in the grid and fixed; keep one`);
    if (!Array.isArray(values) || values.length === 0)
      throw fault(path, `${key} needs a list of values, as in [1, 2]; got ${show(values)}`);
    const texts = new Set<string>();
    for (const [i, item] of values.entries()) {
      if (item === null && !key.startsWith('params.')) throw fault([...path, i], `${key} has an empty value`);
      if (texts.has(formatValue(item))) throw fault([...path, i], `${key} has the value ${formatValue(item)} twice`);
      texts.add(formatValue(item));
    }
    axes.set(key, values);
  }
  const size = [...axes.values()].reduce((product, values) => product * values.length, 1);
  if (size > MOST_POINTS)
    throw fault(['grid'], `the grid has ${size} points, and the limit is ${MOST_POINTS}; split it`);

  if (!Array.isArray(exclude) || !exclude.every((rule) => isPlainObject(rule) && Object.keys(rule).length > 0)) {
    throw fault(['exclude'], '"exclude" must be a list of combinations, as in [{ regime: dft, workers: 1 }]');
  }
  const rules = exclude.map((rule) => dotted(rule));
  for (const [i, rule] of rules.entries()) {
    for (const [key, item] of rule) {
      if (axes.get(key)?.some((other) => isDeepStrictEqual(other, item))) continue;
      throw fault(['exclude', i], `the grid has no ${key} of ${formatValue(item)} to exclude`);
    }
  }
  const points = [...axes]
    .reduce<Values[]>(
      (partial, [key, values]) => partial.flatMap((point) => values.map((item) => ({ ...point, [key]: item }))),
      [{}],
    )
    .filter((point) => !rules.some((rule) => rule.every(([key, item]) => isDeepStrictEqual(point[key], item))));
  if (points.length === 0) throw fault(['exclude'], 'every point is excluded');

  const folder =
    typeof source === 'string' && !/^(-$|\/dev\/|\/proc\/)/.test(source) ? dirname(resolve(source)) : process.cwd();
  return { program, fixed: { backend: 'sim', ...fixed }, keys: [...axes.keys()], points, inputs, folder, where };
}
