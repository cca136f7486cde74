import { renderCsv } from '../../report/csv.js';
import { notesOf, subjectOf } from '../../report/finding.js';
import { count, formatRatio, formatSeconds, formatValue, shorten } from '../../report/format.js';
import {
  ALL_TRAFFIC,
  countersOf,
  properName,
  remoteShare,
  scopesOf,
  timeOf,
  trafficOf,
} from '../../report/measures.js';
import { isRough, qualified } from '../../report/sampling.js';
import type { Cell, Chart, Column, StudyReport, Table } from '../../report/study.js';
import type { RunResult } from '../../report/types.js';
import { byteUnit, timeUnit } from '../../report/units.js';
import type { Grid, Values } from './definition.js';
import { pointName } from './plan.js';

export interface SweepPoint {
  /** The point's value for each key of the grid. */
  readonly values: Values;
  /** `findings`: it ran, and the check found something. `missing`: the sweep was stopped before it. */
  readonly status: 'ok' | 'findings' | 'failed' | 'missing';
  /** The path of its report, from the output folder. */
  readonly report?: string;
  readonly error?: string;
}

export interface SweepReport extends StudyReport {
  readonly points: readonly SweepPoint[];
}

export interface Row extends SweepPoint {
  readonly run?: RunResult;
}

const LONGEST_RESULT = 1000;
const MOST_NOTES = 12;
const MOST_POINTS_DRAWN = 400;

const cellOf = (value: unknown): Cell => (typeof value === 'number' ? value : formatValue(value));

/** A row a point: its values, its status, and every single number of its report. */
export function resultsCsv(keys: readonly string[], rows: readonly Row[]): string {
  const counters = rows.map(({ run }) => run && countersOf(run));
  const names = [...new Set(counters.flatMap((each) => [...(each?.keys() ?? [])]))];
  const rough = rows.some(({ run }) => run && isRough(run));
  const header = [
    ...keys,
    'status',
    ...names.map((name) => (keys.includes(name) ? `report.${name}` : name)),
    'findings',
    'result',
    'error',
    'report',
    ...(rough ? ['rough'] : []),
  ];
  const body = rows.map(({ values, status, run, error, report }, i): Cell[] => [
    ...keys.map((key) => cellOf(values[key])),
    status,
    ...names.map((name) => counters[i]?.get(name) ?? null),
    run?.config.check ? (run.findings?.length ?? 0) : null,
    run?.result == null
      ? null
      : typeof run.result === 'number'
        ? run.result
        : shorten(formatValue(run.result), LONGEST_RESULT),
    error ?? null,
    report ?? null,
    ...(rough ? [run ? Number(isRough(run)) : null] : []),
  ]);
  return renderCsv(header, body);
}

interface Measure extends Column {
  value(run: RunResult): number | undefined;
}

function measuresOf(runs: readonly RunResult[]): Measure[] {
  const [scope] = scopesOf(runs);
  if (!scope) {
    return [
      { title: 'Wall time', format: 'seconds', value: timeOf },
      { title: 'Tasks', value: ({ tasks }) => tasks },
      { title: 'Steals', value: ({ steals }) => steals },
    ];
  }
  return [
    { title: 'Simulated time', format: 'seconds', value: timeOf },
    {
      title: scope === ALL_TRAFFIC ? 'Traffic' : `Traffic ${scope.where}`,
      format: 'bytes',
      value: (run) => trafficOf(run, scope),
    },
    { title: 'Directory accesses', value: ({ directory }) => directory?.accesses },
    ...(scope === ALL_TRAFFIC ? [] : [{ title: 'Remote reads', format: 'percent' as const, value: remoteShare }]),
  ];
}

/** Curves along the numeric key with most values, or bars if there is none; the other keys make the series. */
function chartsOf(keys: readonly string[], rows: readonly Row[], measures: readonly Measure[]): Chart[] {
  const done = rows.flatMap(({ values, run }) => (run ? { values, run } : []));
  const levels = (key: string): number => new Set(done.map(({ values }) => formatValue(values[key]))).size;
  const varying = keys.filter((key) => levels(key) > 1).sort((a, b) => levels(b) - levels(a));
  const numeric = varying.find((key) => key !== 'seed' && done.every(({ values }) => typeof values[key] === 'number'));
  const x = numeric ?? varying[0];
  if (!x || done.length > MOST_POINTS_DRAWN) return [];
  const name = (key: string, values: Values): string =>
    key === 'regime' || key === 'coherence'
      ? properName(formatValue(values[key]))
      : key === x
        ? formatValue(values[key])
        : pointName({ [key]: values[key] });
  const seriesOf = (values: Values): string =>
    varying
      .filter((key) => key !== x)
      .map((key) => name(key, values))
      .join(', ') || 'measured';
  const mark = done.some(({ run }) => isRough(run)) ? ' (rough)' : '';
  const chart = (title: string, y: string, value: (run: RunResult) => number | undefined): Chart => ({
    kind: numeric ? 'lines' : 'bars',
    title: `${title} by ${x}${mark}`,
    x,
    y,
    points: done.map(({ values, run }) => ({
      x: numeric ? Number(values[x]) : name(x, values),
      y: value(run) ?? 0,
      series: seriesOf(values),
    })),
  });

  const charts = measures.flatMap(({ title, format, value }) => {
    const largest = Math.max(...done.map(({ run }) => value(run) ?? 0));
    if (largest === 0 || title === 'Tasks') return [];
    const unit =
      format === 'seconds'
        ? timeUnit(largest)
        : format === 'bytes'
          ? byteUnit(largest)
          : format === 'percent'
            ? { name: '%', size: 0.01 }
            : { name: 'count', size: 1 };
    return chart(title, `${title} (${unit.name})`, (run) => (value(run) ?? 0) / unit.size);
  });
  if (x !== 'workers' && x !== 'cores') return charts;
  // Another problem size is another amount of work, which no common baseline fits.
  if (varying.some((key) => key.startsWith('params.'))) return charts;
  const fewest = Math.min(...done.map(({ values }) => Number(values[x])));
  const base = done.find(({ values }) => Number(values[x]) === fewest) ?? done[0];
  const baseName = pointName(Object.fromEntries(varying.map((key) => [key, base.values[key]])));
  return [
    {
      ...chart('Speed-up', 'Speed-up (×)', (run) => timeOf(base.run) / timeOf(run)),
      title: `Speed-up over ${baseName}${mark}`,
    },
    ...charts.slice(0, 3),
  ];
}

function findingOf(rows: readonly Row[]): string {
  const having = (status: Row['status']): number => rows.filter((row) => row.status === status).length;
  const trouble = [
    having('failed') > 0 && `${having('failed')} failed`,
    having('missing') > 0 && `${having('missing')} did not run`,
    having('findings') > 0 && `the check found problems in ${having('findings')}`,
  ].filter(Boolean);
  const timed = rows
    .flatMap(({ values, run }) => (run ? { values, time: timeOf(run) } : []))
    .sort((a, b) => a.time - b.time);
  const all = `Of ${count(rows.length, 'point')}${trouble.length > 0 ? ` (${trouble.join(', ')})` : ''}`;
  if (timed.length === 0) return `${all}, none has a result.`;
  const [best, worst] = [timed[0], timed[timed.length - 1]];
  if (timed.length === 1) return `${all}, ${pointName(best.values)} takes ${formatSeconds(best.time)}.`;
  if (worst.time <= best.time * 1.01)
    return `${all}, all that ran take the same time within 1%: ${formatSeconds(best.time)}.`;
  const ratio = best.time > 0 ? `, ${formatRatio(worst.time / best.time)} as long` : '';
  return `${all}, the fastest (${pointName(best.values)}) takes ${formatSeconds(best.time)} and the slowest (${pointName(worst.values)}) ${formatSeconds(worst.time)}${ratio}.`;
}

export function sweepReport({ program, keys }: Grid, rows: readonly Row[]): SweepReport {
  const done = rows.flatMap(({ values, run }) => (run ? { values, run } : []));
  const runs = done.map(({ run }) => run);
  const measures = runs.length > 0 ? measuresOf(runs) : [];
  const troubled = rows.some(({ status }) => status !== 'ok');
  const rough = runs.some(isRough);
  const points: Table = {
    title: 'Points',
    columns: [...keys, ...(troubled ? ['Status'] : []), ...(rough ? ['Sample'] : [])]
      .map((title): Column => ({ title }))
      .concat(measures.map(({ title, format }) => ({ title, format }))),
    rows: rows.map(({ values, status, run }) => [
      ...keys.map((key) => formatValue(values[key])),
      ...(troubled ? [status] : []),
      ...(rough ? [run && isRough(run) ? 'rough' : null] : []),
      ...measures.map(({ value }) => (run && value(run)) ?? null),
    ]),
    notes:
      done.length > MOST_POINTS_DRAWN
        ? [`More than ${MOST_POINTS_DRAWN} points are not charted; results.csv has them all.`]
        : [],
    charts: chartsOf(keys, rows, measures),
  };
  const failed = rows.flatMap(({ values, error }) => (error === undefined ? [] : [[pointName(values), error]]));
  const failures: Table = { title: 'Failures', columns: [{ title: 'Point' }, { title: 'Error' }], rows: failed };
  const notes = notesOf(
    runs,
    done.map(({ values }) => `(${pointName(values)})`),
  );
  return {
    schema: 1,
    study: 'sweep',
    title: `Sweep of ${runs.length > 0 ? subjectOf(runs) : program}`,
    finding: qualified(findingOf(rows), runs),
    tables: failed.length > 0 ? [points, failures] : [points],
    assumptions:
      notes.length > MOST_NOTES
        ? [...notes.slice(0, MOST_NOTES), `The points' reports have ${notes.length - MOST_NOTES} more notes.`]
        : notes,
    points: rows.map(({ run: _, ...point }) => point),
  };
}
