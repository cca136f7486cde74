/** Checks a grid's points in the order that finds a fault soonest, and stops at the first. */

import { formatValue } from '../../report/format.js';
import { valueAt } from '../../support/objects.js';
import type { Job } from '../parallel/processes.js';
import { loadProgram } from '../program.js';
import { type CheckedVariant, VariantChecker, type Verdict } from '../variant-check.js';
import { withSetting } from '../variants.js';
import type { Grid, Values } from './definition.js';

/** So many points have their machine built in any case. */
const ALWAYS_BUILT = 32;
/** For each key, so many other values are tried to see whether they mend a refused point. */
const ALTERNATIVES = 8;

export const GRID_JOB: Job = { module: import.meta.url, name: 'checkGrid' };

export type GridRequest = Pick<Grid, 'program' | 'fixed' | 'keys' | 'points' | 'folder'>;

export interface GridFault {
  cause: string;
  point: Values;
  /** The keys for which some other value escapes the fault. None, if it is common to the whole grid. */
  culprits: string[];
}

export async function checkGrid(grid: GridRequest): Promise<CheckedVariant[] | GridFault> {
  const { program, fixed, keys, points, folder } = grid;
  process.chdir(folder);
  const checker = new VariantChecker(await loadProgram(program));
  const resolve = (point: Values): Promise<Verdict> =>
    checker.resolve(keys.reduce((options, key) => withSetting(options, key, point[key]), fixed));
  const checked: CheckedVariant[] = [];
  const built = new Set<string>();
  let builds = 0;

  for (const round of inRounds(grid)) {
    for (const i of round) {
      const verdict = await resolve(points[i]);
      if ('refusal' in verdict) return blame(grid, points[i], verdict.refusal, resolve);
      checked[i] = verdict;
    }
    for (const i of round) {
      if (!addsAny(built, pairsOf(points[i], checked[i])) && builds >= ALWAYS_BUILT) continue;
      builds++;
      const verdict = await checker.build(checked[i]);
      if (!('refusal' in verdict)) continue;
      return blame(grid, points[i], verdict.refusal, async (point) => checker.build(await resolve(point)));
    }
  }
  return checked;
}

/** First the few points that between them have every value, then the rest. */
function inRounds({ keys, points }: GridRequest): number[][] {
  const seen = new Set<string>();
  const rounds: number[][] = [[], []];
  for (const [i, point] of points.entries()) {
    const values = keys.map((key) => `${key}=${formatValue(point[key])}`);
    rounds[addsAny(seen, values) ? 0 : 1].push(i);
  }
  return rounds;
}

/**
 * What a build refuses is one setting, or two that do not go together, and it turns on whether an amount is zero, small
 * or large. So a point needs a build only if it has a new pair of settings, with amounts taken by their power of four.
 */
function pairsOf(point: Values, { machine }: CheckedVariant): string[] {
  const settings = Object.entries(point).flatMap(([key, given]) => {
    if (key.startsWith('params.')) return [];
    const value = (machine && valueAt(machine, key)) ?? given;
    return `${key}=${typeof value === 'number' ? Math.ceil(Math.log2(value) / 2) : formatValue(value)}`;
  });
  return settings.flatMap((one, i) => settings.slice(i).map((other) => `${one} ${other}`));
}

function addsAny(set: Set<string>, items: readonly string[]): boolean {
  const before = set.size;
  for (const item of items) set.add(item);
  return set.size > before;
}

async function blame(
  { keys, points }: GridRequest,
  point: Values,
  cause: string,
  check: (point: Values) => Promise<Verdict>,
): Promise<GridFault> {
  const culprits: string[] = [];
  for (const key of keys) {
    const others = [...new Set(points.map((other) => other[key]))].filter((value) => value !== point[key]);
    for (const value of others.slice(0, ALTERNATIVES)) {
      const verdict = await check({ ...point, [key]: value });
      if ('refusal' in verdict && verdict.refusal === cause) continue;
      culprits.push(key);
      break;
    }
  }
  return { cause, point, culprits };
}
