/**
 * Writes saved studies into a Markdown page, between `<!-- NAME: Table title -->` and the next `<!-- end -->`.
 * The titles `finding` and `assumptions` give those parts of the study.
 * `<!-- NAME charts: Table title -->` writes that table's charts to `figures/` beside the page, and links them.
 *
 *   homenode reproduce numa --json > numa.json
 *   npx tsx bench/validation/update-page.ts docs/validation-numa.md numa.json
 */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatCell } from '../../src/report/format.js';
import { studyCharts } from '../../src/report/html/study-charts.js';
import type { StudyReport, Table } from '../../src/report/study.js';
import { unknownName } from '../../src/support/errors.js';

function markdown({ columns, rows, notes = [] }: Table): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const table = [
    line(columns.map(({ title }) => title)),
    line(columns.map((_, i) => (rows.some((row) => typeof row[i] === 'number') ? '--:' : '---'))),
    ...rows.map((row) => line(row.map((cell, i) => formatCell(cell, columns[i].format)))),
  ];
  return [table.join('\n'), ...notes].join('\n\n');
}

function section(report: StudyReport, title: string): string {
  if (title === 'finding') return report.finding;
  if (title === 'assumptions') return report.assumptions.map((assumption) => `- ${assumption}`).join('\n');
  return markdown(tableOf(report, title));
}

function tableOf(report: StudyReport, title: string): Table {
  const titles = report.tables.map((table) => table.title);
  if (!titles.includes(title)) throw unknownName(`table of ${report.study}`, title, titles);
  return report.tables[titles.indexOf(title)];
}

/** Of the whole title, since two titles may differ only at their ends. */
function fileName(title: string): string {
  return (title.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
}

/** Each picture has a white ground of its own, so it reads on a dark page too. */
function figures(report: StudyReport, title: string, folder: string, oldBlock: string): string {
  const { charts = [] } = tableOf(report, title);
  if (charts.length === 0) throw new Error(`the table "${title}" of ${report.study} has no chart`);
  for (const [, old] of oldBlock.matchAll(/\]\((figures\/[\w-]+\.svg)\)/g)) rmSync(join(folder, old), { force: true });
  mkdirSync(join(folder, 'figures'), { recursive: true });
  const pictures = charts.flatMap((chart) => {
    const name = chart.title ?? chart.y;
    return studyCharts(chart, charts.length === 1, name).map((svg) => ({ name, svg }));
  });
  const links = pictures.map(({ name, svg }, i) => {
    const file = `figures/${fileName(`${report.study} ${title}`)}${pictures.length > 1 ? `-${i + 1}` : ''}.svg`;
    writeFileSync(join(folder, file), `${svg.text}\n`);
    return `![${name.replace(/[\\[\]]/g, '\\$&')}](${file})`;
  });
  return links.join('\n');
}

const [page, ...results] = process.argv.slice(2);
if (results.length === 0) {
  console.error('usage: update-page.ts PAGE.md STUDY.json...');
  process.exit(2);
}
let text = readFileSync(page, 'utf8');
for (const file of results) {
  const report: StudyReport = JSON.parse(readFileSync(file, 'utf8'));
  text = text.replace(/<!-- (\S+)( charts)?: (.+?) -->[\s\S]*?<!-- end -->/g, (block, study, charts = '', title) => {
    if (study !== report.study) return block;
    const content = charts ? figures(report, title, dirname(page), block) : section(report, title);
    return `<!-- ${study}${charts}: ${title} -->\n\n${content}\n\n<!-- end -->`;
  });
}
writeFileSync(page, text);
