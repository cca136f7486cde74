/** What a command prints by default: the finding, and about a screen of what supports it. */

import {
  checkDiagnoses,
  costTables,
  type Diagnosis,
  lossyTables,
  profileDiagnoses,
  streamTables,
  workerSetTables,
} from '../diagnosis.js';
import { findingOf, list, notesOf, subjectOf } from '../finding.js';
import { count, formatNumber } from '../format.js';
import { prefetchSentence, prefetchTables } from '../prefetch.js';
import type { StudyReport, Table } from '../study.js';
import { coreTable, summaryTable } from '../tables.js';
import { type AnyReport, isStudy, type RunResult, runsOf } from '../types.js';
import { type Block, diagnosisList, joinBlocks, results, suffixesOf, titled } from './blocks.js';
import { bullets, paragraph, textTable } from './layout.js';

const SCREEN_LINES = 40;
const LONGEST_RESULT = 250;
const MOST_DIAGNOSES = 3;
const MOST_ROWS = 4;
const MOST_CORES = 8;
/** The core and its main counters, which fit one line. */
const CORE_COLUMNS = 10;
const MOST_STUDY_ROWS = 20;

function firstRows(table: Table, most: number): Table {
  const { rows, notes = [] } = table;
  if (rows.length <= most) return table;
  const cut = `These are the first ${most} of ${formatNumber(rows.length)} rows.`;
  return { ...table, rows: rows.slice(0, most), notes: [...notes, cut] };
}

function firstColumns(table: Table, most: number): Table {
  return { ...table, columns: table.columns.slice(0, most), rows: table.rows.map((row) => row.slice(0, most)) };
}

function firstDiagnoses(title: string, diagnoses: readonly Diagnosis[], total: number, most: number): string {
  return diagnosisList(total > most ? `${title}: ${most} of ${formatNumber(total)}` : title, diagnoses.slice(0, most));
}

/** Each option that asks for an analysis shows the head of it. */
function analysisBlocks(report: RunResult, suffix: string): Block[] {
  const { profile, streams = [], findings = [] } = report;
  const most = suffix ? 1 : MOST_DIAGNOSES;
  const profiled = profile ? profileDiagnoses(profile) : [];
  const advice = suffix && prefetchSentence(report);
  const showsCosts = profile && (!suffix || profiled.length === 0);
  const tables = [
    ...(showsCosts ? costTables(profile, MOST_ROWS).filter(({ title }) => title === 'By array') : []),
    ...(profile ? lossyTables(profile) : []),
    ...(suffix ? [] : prefetchTables(report, MOST_ROWS)),
    ...streamTables(streams, MOST_ROWS),
    ...workerSetTables(report, MOST_ROWS),
  ];
  return [
    firstDiagnoses(`Findings of the check${suffix}`, checkDiagnoses(findings), findings.length, most),
    firstDiagnoses(`Findings of the profile${suffix}`, profiled, profile?.findings.length ?? 0, most),
    advice && paragraph(`Prefetching${suffix}. ${advice}`),
    ...titled(tables, suffix),
  ];
}

function runBlocks(reports: readonly RunResult[]): Block[] {
  const cores = reports.length === 1 && reports[0].trace ? coreTable(reports[0]) : undefined;
  const rest = [
    ...(reports.some(({ findings }) => findings && findings.length > (reports.length > 1 ? 1 : MOST_DIAGNOSES))
      ? ['the other findings']
      : []),
    ...(reports.some(({ profile }) => profile) ? ['the whole profile'] : []),
    ...(reports.some(({ prefetch }) => prefetch) ? ['more on prefetching'] : []),
    ...(reports.some(({ traffic }) => traffic) ? ['the traffic by class of message', 'every counter'] : []),
  ];
  return [
    paragraph(findingOf(reports)),
    [paragraph(subjectOf(reports)), bullets(notesOf(reports), 'Note: ')].filter(Boolean).join('\n'),
    reports.length > 1 ? { ...summaryTable(reports), title: '' } : summaryTable(reports),
    ...suffixesOf(reports).flatMap((suffix, i) => analysisBlocks(reports[i], suffix)),
    cores && firstRows(firstColumns(cores, CORE_COLUMNS), MOST_CORES),
    results(reports, LONGEST_RESULT),
    rest.length > 0 ? paragraph(`--verbose adds ${list(rest)}.`) : '',
  ];
}

/** The first table, and as many more as fit. */
function studyBlocks({ title, finding, tables, assumptions }: StudyReport): Block[] {
  const blocks = [paragraph(finding), paragraph(title)];
  let shown = 0;
  for (const table of tables) {
    const text = textTable(firstRows(table, MOST_STUDY_ROWS));
    if (shown > 0 && joinBlocks([...blocks, text]).split('\n').length > SCREEN_LINES) break;
    blocks.push(text);
    shown++;
  }
  const rest = [
    ...(tables.slice(0, shown).some(({ rows }) => rows.length > MOST_STUDY_ROWS) ? ['the other rows'] : []),
    ...(shown < tables.length ? [count(tables.length - shown, 'more table')] : []),
    ...(assumptions.length > 0 ? [`the ${count(assumptions.length, 'assumption')} behind these figures`] : []),
  ];
  return [...blocks, rest.length > 0 ? paragraph(`--verbose adds ${list(rest)}.`) : ''];
}

export function renderBrief(report: AnyReport): string {
  return joinBlocks(isStudy(report) ? studyBlocks(report) : runBlocks(runsOf(report)));
}
