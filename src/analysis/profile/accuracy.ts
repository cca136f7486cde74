/** Does a thinned trace blame the same source lines as the full one? Marathe's thesis, sections 4.5.1 and 4.9. */

import { RUNTIME_REF } from '../../traces/events/program.js';
import type { Groups } from './groups.js';
import type { LossyAccuracy } from './result.js';
import { COLUMN, falseSharing, trueSharing } from './tally.js';

const TOP = 10;
/** The part of a class of invalidations that puts a line on that class's list. */
const LEAST_SHARE = 0.02;

/** A count for each source line. */
export type Scores = ReadonlyMap<string, number>;

/** The lines with the highest counts. */
export function top(scores: Scores, count = TOP, admits: (name: string) => boolean = () => true): string[] {
  const ranked = [...scores].filter(([name, score]) => score > 0 && admits(name)).sort((a, b) => b[1] - a[1]);
  return ranked.slice(0, count).map(([name]) => name);
}

/** Weighs the lines that a thinned trace picked against the `best` ones, both by the full trace's counts. */
export function judge(
  full: Scores,
  best: readonly string[],
  picked: readonly string[],
): Pick<LossyAccuracy, 'coverage' | 'falsePositives'> {
  const weight = (names: readonly string[]): number => sum(names.map((name) => full.get(name) ?? 0));
  return {
    coverage: best.length === 0 ? null : weight(picked) / weight(best),
    falsePositives: picked.filter((name) => !full.get(name)).length,
  };
}

function sum(values: Iterable<number>): number {
  return [...values].reduce((total, value) => total + value, 0);
}

/** Each metric's scores, and the lines that it lists. */
export function rankings(
  trues: Scores,
  falses: Scores,
  misses: Scores,
): Record<LossyAccuracy['metric'], { scores: Scores; list: string[] }> {
  const [allTrue, allFalse] = [sum(trues.values()), sum(falses.values())];
  const caused = new Map([...trues].map(([name, count]) => [name, count + (falses.get(name) ?? 0)]));
  const isTrue = (name: string): boolean => (trues.get(name) ?? 0) >= LEAST_SHARE * allTrue;
  const isFalse = (name: string): boolean =>
    (falses.get(name) ?? 0) >= Math.max(2 * (trues.get(name) ?? 0), LEAST_SHARE * (allTrue + allFalse));
  return {
    'invalidations caused': { scores: caused, list: top(caused) },
    'load coherence misses': { scores: misses, list: top(misses) },
    'true sharing': { scores: trues, list: top(trues, TOP, isTrue) },
    'false sharing': { scores: falses, list: top(falses, TOP, isFalse) },
  };
}

function rankLines(groups: Groups, names: Groups): ReturnType<typeof rankings> {
  const scores = (write: boolean, score: (counts: Float64Array) => number): Scores => {
    const accounts = groups.ledger.accounts.filter(({ ref }) => ref !== RUNTIME_REF && (ref & 1) === Number(write));
    const lines = groups.by((account) => names.lineName(account), accounts);
    return new Map(lines.map(({ name, counts }) => [name, score(counts)]));
  };
  return rankings(
    scores(true, (counts) => trueSharing(counts, COLUMN.caused)),
    scores(true, (counts) => falseSharing(counts, COLUMN.caused)),
    scores(false, (counts) => counts[COLUMN.coherenceMisses]),
  );
}

export function accuracyOf(lossy: Groups, full: Groups): LossyAccuracy[] {
  const thinned = rankLines(lossy, full);
  return Object.entries(rankLines(full, full)).map(([key, { scores, list }]) => {
    const metric = key as LossyAccuracy['metric'];
    const { scores: lossyScores, list: picked } = thinned[metric];
    return {
      metric,
      ...judge(scores, list, picked),
      picked: picked.map((name) => ({ name, lossy: lossyScores.get(name) ?? 0, full: scores.get(name) ?? 0 })),
    };
  });
}
