import type { NamedCosts, Profile } from '../../analysis/profile/result.js';
import {
  checkDiagnoses,
  costTables,
  type Diagnosis,
  profileDiagnoses,
  referenceTables,
  streamTables,
  workerSetTables,
} from '../diagnosis.js';
import { formatPercent } from '../format.js';
import { bytesOf } from '../measures.js';
import type { Table } from '../study.js';
import type { RunResult } from '../types.js';
import { stackedBars } from './charts.js';
import { classBars } from './machine-charts.js';
import { type Content, html, type Markup } from './markup.js';
import { figure, folded, htmlTable, row, type Section } from './page.js';
import { HALF_WIDTH, NEUTRAL } from './plot.js';

const MOST_BARS = 8;
const MOST_ROWS = 50;

function diagnosisList(diagnoses: readonly Diagnosis[]): Markup {
  const items = diagnoses.map(
    ({ heading, message, remedy }) =>
      html`<li><b>${heading}</b><br>${message}${remedy && html` <span class="remedy">${remedy}</span>`}</li>`,
  );
  return html`<ol class="diagnoses">${items}</ol>`;
}

const foldedTables = (tables: readonly Table[]): Content =>
  tables.map((table) => folded(table.title, htmlTable({ ...table, title: '' })));

function hottest(what: string, rows: readonly NamedCosts[], { total }: Profile): Content {
  const shown = rows.slice(0, MOST_BARS);
  if (shown.length === 0 || total.cycles === 0) return undefined;
  const shares = shown.map(({ name, cycles }) => ({
    name,
    parts: [(100 * cycles) / total.cycles],
    text: formatPercent(cycles / total.cycles),
    colour: NEUTRAL,
  }));
  const traffic = shown.map(({ name, traffic }) => ({ name, classes: traffic }));
  return row(
    figure(
      `Hottest ${what}`,
      stackedBars(shares, 'Share of access time (%)', { width: HALF_WIDTH, top: 42, rowHeight: 24 }),
    ),
    bytesOf(total.traffic) > 0 &&
      figure(`Traffic of these ${what}, by class`, classBars(traffic, { width: HALF_WIDTH, rowHeight: 24 })),
  );
}

const titled = (title: string, name: string | undefined): string => (name ? `${title}: ${name}` : title);

export function checkSection({ findings = [] }: RunResult, name?: string): Section | undefined {
  return findings.length === 0
    ? undefined
    : { title: titled('Findings of the check', name), content: diagnosisList(checkDiagnoses(findings)) };
}

export function profileSection(report: RunResult, name?: string): Section | undefined {
  const { profile } = report;
  if (!profile) return undefined;
  return {
    title: titled('Where the time goes', name),
    lead: 'Access time is the summed latency of loads and stores, whether or not the core waited for them.',
    content: [
      profile.findings.length > 0 && diagnosisList(profileDiagnoses(profile)),
      hottest('arrays', profile.arrays, profile),
      hottest('source lines', profile.lines, profile),
      foldedTables([...costTables(profile, MOST_ROWS), ...referenceTables(report, MOST_ROWS)]),
    ],
  };
}

export function tableSections(report: RunResult, name?: string): Section[] {
  return [...streamTables(report.streams ?? [], MOST_ROWS), ...workerSetTables(report, MOST_ROWS)].map((table) => ({
    title: titled(table.title, name),
    content: htmlTable({ ...table, title: '' }),
  }));
}
