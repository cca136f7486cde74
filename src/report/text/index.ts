import {
  checkDiagnoses,
  costTables,
  profileDiagnoses,
  referenceTables,
  streamTables,
  workerSetTables,
} from '../diagnosis.js';
import { findingOf, notesOf, subjectOf } from '../finding.js';
import { prefetchTables } from '../prefetch.js';
import type { StudyReport } from '../study.js';
import { coreTable, counterTable, outgoingTable, summaryTable, trafficTable } from '../tables.js';
import { type AnyReport, isStudy, type RunResult, runsOf } from '../types.js';
import { type Block, diagnosisList, joinBlocks, results, suffixesOf, titled } from './blocks.js';
import { bullets, folded, paragraph } from './layout.js';

const LONGEST_RESULT = 600;
const MOST_ROWS = 8;
const MOST_PREFETCH_ROWS = 30;

function diagnosisBlocks(report: RunResult, suffix: string): Block[] {
  const { profile, streams = [], findings = [] } = report;
  const tables = profile
    ? [...costTables(profile, MOST_ROWS), ...(suffix ? [] : referenceTables(report, MOST_ROWS))]
    : [];
  return [
    diagnosisList(`Findings of the check${suffix}`, checkDiagnoses(findings)),
    diagnosisList(`Findings of the profile${suffix}`, profile ? profileDiagnoses(profile) : []),
    ...titled(prefetchTables(report, MOST_PREFETCH_ROWS), suffix),
    ...titled([...tables, ...streamTables(streams, 2 * MOST_ROWS), ...workerSetTables(report, MOST_ROWS)], suffix),
  ];
}

function runBlocks(reports: readonly RunResult[]): Block[] {
  const counters = counterTable(reports);
  const isReplay = reports.length === 1 && reports[0].trace;
  return [
    paragraph(findingOf(reports)),
    paragraph(subjectOf(reports)),
    bullets(notesOf(reports), 'Note: '),
    summaryTable(reports),
    ...suffixesOf(reports).flatMap((suffix, i) => diagnosisBlocks(reports[i], suffix)),
    trafficTable(reports),
    outgoingTable(reports),
    isReplay ? coreTable(reports[0]) : undefined,
    counters && folded(counters),
    results(reports, LONGEST_RESULT),
  ];
}

function studyBlocks({ title, finding, tables, assumptions }: StudyReport): Block[] {
  const assumed = assumptions.length > 0 ? `Assumptions\n${bullets(assumptions, '- ')}` : '';
  return [paragraph(finding), paragraph(title), ...tables, assumed];
}

/** The finding and then every table, for a terminal of 100 columns. It is what `--verbose` prints. */
export function renderText(report: AnyReport): string {
  return joinBlocks(isStudy(report) ? studyBlocks(report) : runBlocks(runsOf(report)));
}
