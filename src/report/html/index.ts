import { findingCount, findingOf, notesOf, programOf, subjectOf } from '../finding.js';
import { formatValue, shorten } from '../format.js';
import { BETWEEN_MODULES, namesOf, scopesOf } from '../measures.js';
import { marked } from '../sampling.js';
import type { StudyReport, Table } from '../study.js';
import { BETWEEN_MODULES_NOTE, coreTable, counterTable, summaryTable, trafficTable } from '../tables.js';
import { type AnyReport, isStudy, type RunResult, runsOf } from '../types.js';
import { checkSection, profileSection, tableSections } from './diagnosis.js';
import { graphSection } from './graph.js';
import { nodeSection, occupancySection, scalingSection, timeFigure, trafficFigure } from './machine-charts.js';
import { type Content, html } from './markup.js';
import { figure, folded, htmlTable, type Page, renderPage, row, type Section } from './page.js';
import { placementSection } from './placement.js';
import { FULL_WIDTH, HALF_WIDTH } from './plot.js';
import { prefetchSection } from './prefetch.js';
import { studyCharts } from './study-charts.js';
import { timelineSection } from './timeline.js';

const LONGEST_RESULT = 2000;
/** A longer table starts folded if charts tell its story. */
const MOST_OPEN_ROWS = 40;
const MOST_NOTES_ON_TOP = 3;
/** The room that the legend of message classes takes, so that bars beside it line up. */
const LEGEND_HEIGHT = 42;

const untitled = (table: Table): Table => ({ ...table, title: '' });

function overviewSection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const scopes = scopesOf(reports);
  const timed = reports.length > 1 && reports.every(({ backend }) => backend === reports[0].backend);
  const shown = timed ? scopes.slice(0, 1) : [...new Set([scopes[0], scopes.at(-1)])].filter((scope) => !!scope);
  if (!timed && shown.length === 0) return undefined;
  const width = shown.length + Number(timed) > 1 ? HALF_WIDTH : FULL_WIDTH;
  const table = trafficTable(reports);
  return {
    title: !timed ? 'Traffic' : shown.length > 0 ? 'Time and traffic' : 'Time',
    content: [
      row(
        timed && timeFigure(reports, names, width, shown.length > 0 ? LEGEND_HEIGHT : 0),
        shown.map((scope) => trafficFigure(reports, names, scope, width)),
      ),
      table &&
        folded(
          'Traffic as a table',
          htmlTable({ ...table, notes: scopes[0] === BETWEEN_MODULES ? [BETWEEN_MODULES_NOTE] : [] }),
        ),
    ],
  };
}

function figuresSection(reports: readonly RunResult[], names: readonly string[]): Section {
  const counters = counterTable(reports);
  const cores = reports.length === 1 ? coreTable(reports[0]) : undefined;
  const results = reports.flatMap(({ result }, i) =>
    result == null ? [] : [[names[i], shorten(formatValue(result), LONGEST_RESULT)]],
  );
  return {
    title: 'Figures',
    content: [
      htmlTable(untitled(summaryTable(reports))),
      counters && folded('All counters', htmlTable(untitled(counters))),
      cores && folded("Each core's first-level cache", htmlTable(untitled(cores))),
      results.length > 0 &&
        folded(
          'What the program returned',
          htmlTable({ title: '', columns: [{ title: 'Run' }, { title: 'Result' }], rows: results }),
        ),
    ],
  };
}

async function runPage(reports: readonly RunResult[]): Promise<Page> {
  const names = namesOf(reports).map((name, i) => marked(name, reports[i]));
  const last = reports.length - 1;
  return {
    title: programOf(reports[0]) ?? 'Report',
    subject: subjectOf(reports),
    finding: findingOf(reports),
    alarming: findingCount(reports) > 0,
    notes: notesOf(reports),
    sections: [
      ...reports.map((report, i) => checkSection(report, last > 0 ? names[i] : undefined)),
      ...reports.map((report, i) => prefetchSection(report, last > 0 ? names[i] : undefined)),
      overviewSection(reports, names),
      ...reports.map((report, i) => profileSection(report, last > 0 ? names[i] : undefined)),
      scalingSection(reports, names),
      nodeSection(reports, names),
      placementSection(reports, names),
      timelineSection(reports, names),
      await graphSection(reports[last], last > 0 ? names[last] : '', reports),
      occupancySection(reports, names),
      ...reports.flatMap((report, i) => tableSections(report, last > 0 ? names[i] : undefined)),
      figuresSection(reports, names),
    ].map(
      (section) =>
        section && {
          ...section,
          title: section.title.endsWith('(rough)') ? section.title : marked(section.title, ...reports),
        },
    ),
  };
}

function tableContent(table: Table): Content {
  const charts = table.charts ?? [];
  const figures = charts.flatMap((chart) =>
    studyCharts(chart, charts.length === 1).map((svg) => figure(chart.title ?? chart.y, svg)),
  );
  const body = htmlTable(untitled(table));
  return [
    row(figures),
    figures.length > 0 && table.rows.length > MOST_OPEN_ROWS ? folded(`All ${table.rows.length} rows`, body) : body,
  ];
}

function studyPage({ title, finding, tables, assumptions }: StudyReport): Page {
  const few = assumptions.length <= MOST_NOTES_ON_TOP;
  return {
    title,
    subject: title,
    finding,
    notes: few ? assumptions : [],
    sections: [
      ...tables.map((table) => ({ title: table.title, content: tableContent(table) })),
      !few && {
        title: 'Assumptions',
        content: html`<ul>${assumptions.map((text) => html`<li>${text}</li>`)}</ul>`,
      },
    ],
  };
}

/** One page that needs no other file and no network. */
export async function renderHtml(report: AnyReport): Promise<string> {
  return renderPage(isStudy(report) ? studyPage(report) : await runPage(runsOf(report)));
}
