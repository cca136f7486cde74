import {
  checkDiagnoses,
  costTables,
  type Diagnosis,
  profileDiagnoses,
  referenceTables,
  streamTables,
  workerSetTables,
} from '../diagnosis.js';
import { findingOf, notesOf, subjectOf } from '../finding.js';
import { formatValue, printable, shorten } from '../format.js';
import { namesOf } from '../measures.js';
import type { StudyReport, Table } from '../study.js';
import { coreTable, counterTable, summaryTable, trafficTable } from '../tables.js';
import { type AnyReport, isStudy, type RunResult, runsOf } from '../types.js';
import { bullets, folded, hanging, paragraph, textTable } from './layout.js';

const LONGEST_RESULT = 600;
const MOST_ROWS = 8;

function results(reports: readonly RunResult[]): string {
  const texts = reports.map(({ result }) => formatValue(result));
  const shown = (text: string): string =>
    text.length > LONGEST_RESULT ? `${shorten(text, LONGEST_RESULT)} (--json has it all)` : text;
  if (reports.every(({ result }) => result === undefined || result === null)) return '';
  if (new Set(texts).size === 1)
    return hanging(reports.length > 1 ? 'Result of every run: ' : 'Result: ', shown(texts[0]));
  return namesOf(reports)
    .map((name, i) => hanging('Result ', `of ${name}: ${shown(texts[i])}`))
    .join('\n');
}

function diagnosisList(title: string, diagnoses: readonly Diagnosis[]): string {
  // The heading stays on one line, so that its file:line can be clicked and searched for.
  const items = diagnoses.map(
    ({ heading, message, remedy }) => `${printable(heading)}\n${bullets([message, remedy ?? []].flat(), '    ')}`,
  );
  return items.length > 0 ? [paragraph(title), ...items].join('\n') : '';
}

function diagnosisBlocks(report: RunResult, suffix: string): (string | Table)[] {
  const { profile, streams = [], findings = [] } = report;
  const tables = profile
    ? [...costTables(profile, MOST_ROWS), ...(suffix ? [] : referenceTables(report, MOST_ROWS))]
    : [];
  return [
    ...[...tables, ...streamTables(streams, 2 * MOST_ROWS), ...workerSetTables(report, MOST_ROWS)].map((table) => ({
      ...table,
      title: table.title + suffix,
    })),
    diagnosisList(`Findings of the profile${suffix}`, profile ? profileDiagnoses(profile) : []),
    diagnosisList(`Findings of the check${suffix}`, checkDiagnoses(findings)),
  ];
}

function runBlocks(reports: readonly RunResult[]): (string | Table | undefined)[] {
  const counters = counterTable(reports);
  const isReplay = reports.length === 1 && reports[0].trace;
  return [
    paragraph(subjectOf(reports)),
    bullets(notesOf(reports), 'Note: '),
    summaryTable(reports),
    trafficTable(reports),
    isReplay ? coreTable(reports[0]) : undefined,
    counters && folded(counters),
    ...reports.flatMap((report, i) => diagnosisBlocks(report, reports.length > 1 ? ` (${namesOf(reports)[i]})` : '')),
    results(reports),
    paragraph(findingOf(reports)),
  ];
}

function studyBlocks({ title, finding, tables, assumptions }: StudyReport): (string | Table)[] {
  const assumed = assumptions.length > 0 ? `Assumptions\n${bullets(assumptions, '- ')}` : '';
  return [paragraph(title), ...tables, assumed, paragraph(finding)];
}

/** Tables for a terminal of 100 columns. The finding comes last, where the eye rests. */
export function renderText(report: AnyReport): string {
  const blocks = isStudy(report) ? studyBlocks(report) : runBlocks(runsOf(report));
  return `${blocks.flatMap((block) => (!block ? [] : typeof block === 'string' ? block : textTable(block))).join('\n\n')}\n`;
}
