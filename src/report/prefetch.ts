/** The advice of `prefetch` and its measured effect, as a sentence and tables. */

import { basename } from 'node:path';
import type {
  Prefetch,
  PrefetchAdvice,
  PrefetchLine,
  PrefetchOutcome,
  PrefetchScheme,
} from '../analysis/prefetch/result.js';
import { placeOf, top } from './diagnosis.js';
import { count, formatCell, formatChange, formatNumber } from './format.js';
import { ALL_TRAFFIC, sum, trafficOf } from './measures.js';
import type { Cell, Column, Table } from './study.js';
import type { RunResult } from './types.js';

export const SCHEME_NAMES: Record<PrefetchScheme['name'], string> = { pfetch: 'PFetch', stride: 'Stride baseline' };
const OUTCOMES = ['timely', 'late', 'useless', 'redundant', 'dropped'] as const;
const LATE_NOTE = 'A late access found its prefetched line still on its way, and is no miss.';

type Place = Pick<PrefetchLine, 'file' | 'line'>;

const total = (lines: readonly PrefetchLine[], key: 'loadMisses' | 'storeMisses' | 'late'): number =>
  sum(lines.map((line) => line[key]));
const change = (after: number, before: number): string => formatChange(after === before ? 0 : after / before - 1);
const columnsOf = (...titles: string[]): Column[] => titles.map((title) => ({ title }));
const keyOf = ({ file, line }: Place): string => `${line}:${file}`;

/** A file goes by its base name, unless another of the run has the same. */
export function lineNames(lines: readonly Place[]): (place: Place) => string {
  const files = [...new Set(lines.map(({ file }) => file))];
  return ({ file, line }) => {
    const isClear = files.every((other) => other === file || basename(other) !== basename(file));
    return placeOf({ file: isClear ? basename(file) : file, line }) || '(no source)';
  };
}

export function prefetchSentence({ prefetch, cycles = 0 }: RunResult): string | undefined {
  if (!prefetch?.schemes) return undefined;
  const misses = total(prefetch.lines, 'loadMisses');
  const clauses = prefetch.schemes.map(({ name, advice, effect }) => {
    const who = name === 'pfetch' ? 'PFetch' : 'the stride baseline';
    if (advice.length === 0) return `${who} advises no prefetch`;
    const what = count(advice.length, 'prefetch', 'prefetches');
    if (!effect) return `${who} advises ${what}`;
    const after = total(effect.lines, 'loadMisses');
    const missChange = misses > 0 ? change(after, misses) : formatNumber(after);
    return `with the ${what} of ${who}, time changes by ${change(effect.cycles, cycles)} and load misses by ${missChange}`;
  });
  const sentence = `${clauses.join('; ')}.`;
  return sentence[0].toUpperCase() + sentence.slice(1);
}

function wholeRun(report: RunResult, before: readonly PrefetchLine[], schemes: readonly PrefetchScheme[]): Table[] {
  const runs = [
    {
      name: 'No prefetch',
      cycles: report.cycles ?? 0,
      trafficBytes: trafficOf(report, ALL_TRAFFIC) ?? 0,
      lines: before,
    },
    ...schemes.flatMap(({ name, effect }) => (effect ? { name: SCHEME_NAMES[name], ...effect } : [])),
  ];
  if (runs.length === 1) return [];
  const row = (name: string, cell: (run: (typeof runs)[number]) => Cell): Cell[] => [name, ...runs.map(cell)];
  const rows = [
    row('Cycles', ({ cycles }) => cycles),
    row('Load misses', ({ lines }) => total(lines, 'loadMisses')),
    row('Store misses', ({ lines }) => total(lines, 'storeMisses')),
    row('Late accesses', ({ lines }) => total(lines, 'late')),
    row('Traffic', ({ trafficBytes }) => formatCell(trafficBytes, 'bytes')),
  ];
  const notes = [`Misses are those of the kernels in the first-level cache. ${LATE_NOTE}`];
  return [{ title: 'Effect of prefetching', columns: columnsOf('', ...runs.map(({ name }) => name)), rows, notes }];
}

/** The figures of a source line in a run, which are zero if that run never reached it. */
export function figuresIn(
  lines: readonly PrefetchLine[],
): (place: Place) => Pick<PrefetchLine, 'loadMisses' | 'cycles'> {
  const byKey = new Map(lines.map((line) => [keyOf(line), line]));
  return (place) => byKey.get(keyOf(place)) ?? { loadMisses: 0, cycles: 0 };
}

function byLine(lines: readonly PrefetchLine[], schemes: readonly PrefetchScheme[], most: number): Table[] {
  const nameOf = lineNames(lines);
  const runs = schemes.flatMap(({ name, effect }) =>
    effect ? { title: `with ${name === 'pfetch' ? 'PFetch' : name}`, at: figuresIn(effect.lines) } : [],
  );
  const titles = runs.map(({ title }) => title);
  return top(
    'Misses and waiting by source line',
    lines,
    most,
    columnsOf('Source line', 'Load misses', ...titles, 'Cycles', ...titles),
    (line) => [
      nameOf(line),
      line.loadMisses,
      ...runs.map(({ at }) => at(line).loadMisses),
      line.cycles,
      ...runs.map(({ at }) => at(line).cycles),
    ],
    "Cycles are those for which the line's accesses and prefetches held up a core, summed over the cores.",
  );
}

function accessOf({ text, column, write }: Prefetch): string {
  const what = text ?? (column === undefined ? 'each' : `column ${column}`);
  return `${what} ${write === undefined ? 'access' : write ? 'write' : 'read'}`;
}

const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatNumber(value)}`;

/** The prefetches that fetched most lines come first. */
function prefetchList(
  title: string,
  prefetches: readonly (Prefetch & Pick<PrefetchAdvice, 'stride'>)[],
  outcomes: readonly PrefetchOutcome[] | undefined,
  { nameOf, most }: { nameOf: (place: Place) => string; most: number },
): Table[] {
  const fetched = (outcome?: PrefetchOutcome): number =>
    outcome ? outcome.timely + outcome.late + outcome.useless : 0;
  const rows = prefetches
    .map((prefetch, i) => ({ prefetch, outcome: outcomes?.[i] }))
    .sort((a, b) => fetched(b.outcome) - fetched(a.outcome));
  const shown = OUTCOMES.filter((key) => outcomes?.some((outcome) => outcome[key] > 0));
  return top(
    title,
    rows,
    most,
    columnsOf('Source line', 'After', 'Bytes ahead', ...shown.map((key) => key[0].toUpperCase() + key.slice(1))),
    ({ prefetch, outcome }) => [
      nameOf(prefetch),
      accessOf(prefetch),
      prefetch.stride ? `${prefetch.stride.distance} × ${signed(prefetch.stride.bytes)}` : signed(prefetch.delta),
      ...shown.map((key) => outcome?.[key] ?? null),
    ],
  );
}

export function prefetchTables(report: RunResult, most: number): Table[] {
  if (!report.prefetch) return [];
  const { lines, schemes = [], outcomes = [] } = report.prefetch;
  const style = { nameOf: lineNames(lines), most };
  return [
    ...wholeRun(report, lines, schemes),
    ...byLine(lines, schemes, most),
    ...schemes.flatMap(({ name, advice, effect }) =>
      prefetchList(`${SCHEME_NAMES[name]}: where to prefetch`, advice, effect?.outcomes, style),
    ),
    ...prefetchList('Prefetches issued', outcomes, outcomes, style),
  ];
}
