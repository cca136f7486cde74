import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { formatValue } from '../../report/format.js';
import { type Document, readDocument } from '../../support/document.js';
import { isUsageError, UsageError, unknownName } from '../../support/errors.js';
import { isPlainObject } from '../../support/objects.js';
import { show } from '../../support/options.js';
import type { RunOptions } from '../run.js';
import { asSpelled, checkKey, isFixed } from '../variants.js';
import { isFile } from './inputs.js';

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
  inputs: readonly string[];
  /** What paths are relative to. */
  folder: string;
  /** What was passed over in reading the file. */
  notes: readonly string[];
  /** `file:line` of a place in the definition. */
  where: Document['where'];
}

type Axes = ReadonlyMap<string, readonly unknown[]>;

/** A fault at a place in the definition, which `readGrid` turns into a file and line. */
class Fault extends UsageError {
  constructor(
    readonly path: readonly PropertyKey[],
    cause: string,
  ) {
    super(cause);
  }
}

function at<T>(path: readonly PropertyKey[], check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw isUsageError(error) ? new Fault(path, error.message) : error;
  }
}

/** Reads `params: { n: [1, 2] }` as `params.n: [1, 2]`, and `set.l1.size` as `l1.size`. */
function dotted(mapping: Values, prefix = ''): [string, unknown][] {
  return Object.entries(mapping).flatMap(([name, value]): [string, unknown][] => {
    if (isPlainObject(value) && Object.keys(value).length > 0) return dotted(value, `${prefix}${name}.`);
    const key = (prefix + name).replace(/^set\./, '');
    return [[key, Array.isArray(value) ? value.map((item) => asSpelled(key, item)) : asSpelled(key, value)]];
  });
}

/** Checks the keys and their shapes. The values are checked with each point. */
function checkDefinition(value: unknown): SweepDefinition {
  if (!isPlainObject(value)) throw new Fault([], 'expected the keys "program" and "grid"; is this a sweep file?');
  // A key with nothing after it, as when its lines are commented out, is null in YAML.
  const entries = Object.entries(value).filter(([, item]) => item !== null && item !== undefined);
  const given = Object.fromEntries(entries.map(([key, item]) => [key, asSpelled(key, item)]));
  const { version = VERSION, program, params = {}, set = {}, steal = {}, grid, exclude = [], inputs = [] } = given;
  if (String(version) !== String(VERSION)) {
    const wayOut = Number(version) > VERSION ? '; upgrade homenode' : '';
    throw new Fault(
      ['version'],
      `this homenode reads sweep files of version ${VERSION}, not ${show(version)}${wayOut}`,
    );
  }
  const unknown = Object.keys(value).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw new Fault([unknown], unknownName('key', unknown, KEYS).message);

  const hasKeys = (item: unknown): boolean => isPlainObject(item) && Object.keys(item).length > 0;
  const shapes: [key: string, fits: boolean, expected: string][] = [
    ['program', typeof program === 'string', 'name a workload or a file'],
    ['params', isPlainObject(params), 'map names to values, as in { n: 256 }'],
    ['set', isPlainObject(set), 'map keys to values, as in { l1.size: 64KiB }'],
    ['steal', steal === false || isPlainObject(steal), 'be false, or give reach and delay'],
    ['grid', hasKeys(grid), 'map keys to lists of values, as in { regime: [dft, di, naft] }'],
    [
      'exclude',
      Array.isArray(exclude) && exclude.every(hasKeys),
      'list combinations, as in [{ regime: di, workers: 1 }]',
    ],
    ['inputs', Array.isArray(inputs) && inputs.every((path) => typeof path === 'string'), 'be a list of paths'],
  ];
  for (const [key, fits, expected] of shapes) if (!fits) throw new Fault([key], `"${key}" must ${expected}`);
  return given as unknown as SweepDefinition;
}

function axesOf(grid: Values, fixed: RunOptions): Axes {
  const axes = new Map<string, unknown[]>();
  for (const [key, values] of dotted(grid)) {
    const path = ['grid', ...key.split('.')];
    at(path, () => checkKey(key));
    if (axes.has(key)) throw new Fault(path, `${key} is in the grid twice`);
    if (at(['set'], () => isFixed(fixed, key))) throw new Fault(path, `${key} is both in the grid and fixed; keep one`);
    if (!Array.isArray(values) || values.length === 0) {
      throw new Fault(path, `${key} needs a list of values, as in [1, 2]; got ${show(values)}`);
    }
    const texts = new Set<string>();
    for (const [i, item] of values.entries()) {
      if (item === null && !key.startsWith('params.')) throw new Fault([...path, i], `${key} has an empty value`);
      if (texts.has(formatValue(item)))
        throw new Fault([...path, i], `${key} has the value ${formatValue(item)} twice`);
      texts.add(formatValue(item));
    }
    axes.set(key, values);
  }
  return axes;
}

function pointsOf(axes: Axes, exclude: readonly Values[]): Values[] {
  const size = [...axes.values()].reduce((product, values) => product * values.length, 1);
  if (size > MOST_POINTS) {
    throw new Fault(['grid'], `the grid has ${size} points, and the limit is ${MOST_POINTS}; split it`);
  }
  const rules = exclude.map((rule) => dotted(rule));
  for (const [i, rule] of rules.entries()) {
    const stray = rule.find(([key, item]) => !axes.get(key)?.some((other) => isDeepStrictEqual(other, item)));
    if (stray) throw new Fault(['exclude', i], `the grid has no ${stray[0]} of ${formatValue(stray[1])} to exclude`);
  }
  let points: Values[] = [{}];
  for (const [key, values] of axes)
    points = points.flatMap((point) => values.map((item) => ({ ...point, [key]: item })));
  points = points.filter(
    (point) => !rules.some((rule) => rule.every(([key, item]) => isDeepStrictEqual(point[key], item))),
  );
  if (points.length === 0) throw new Fault(['exclude'], 'every point is excluded');
  return points;
}

export async function readGrid(source: string | SweepDefinition): Promise<Grid> {
  const notes: string[] = [];
  const { value, where }: Document =
    typeof source === 'string' ? await readDocument(source, KEYS, notes) : { value: source, where: () => 'sweep' };
  const folder = typeof source === 'string' && isFile(source) ? dirname(resolve(source)) : process.cwd();
  try {
    const { version: _, program, grid, exclude = [], inputs = [], ...rest } = checkDefinition(value);
    const fixed: RunOptions = { backend: 'sim', ...rest };
    const axes = axesOf(grid, fixed);
    return { program, fixed, keys: [...axes.keys()], points: pointsOf(axes, exclude), inputs, folder, notes, where };
  } catch (error) {
    throw error instanceof Fault ? new UsageError(`${where(error.path)}: ${error.message}`) : error;
  }
}
