/**
 * Writes saved studies into a Markdown page, between `<!-- NAME: Table title -->` and the next `<!-- end -->`.
 * The titles `finding` and `assumptions` give those parts of the study.
 *
 *   homenode reproduce numa --json > numa.json
 *   npx tsx bench/validation/update-page.ts docs/validation-numa.md numa.json
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { formatCell } from '../../src/report/format.js';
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
  const titles = report.tables.map((table) => table.title);
  if (!titles.includes(title)) throw unknownName(`table of ${report.study}`, title, titles);
  return markdown(report.tables[titles.indexOf(title)]);
}

const [page, ...results] = process.argv.slice(2);
if (results.length === 0) {
  console.error('usage: update-page.ts PAGE.md STUDY.json...');
  process.exit(2);
}
let text = readFileSync(page, 'utf8');
for (const file of results) {
  const report: StudyReport = JSON.parse(readFileSync(file, 'utf8'));
  text = text.replace(/<!-- (\S+): (.+?) -->[\s\S]*?<!-- end -->/g, (block, study, title) =>
    study === report.study ? `<!-- ${study}: ${title} -->\n\n${section(report, title)}\n\n<!-- end -->` : block,
  );
}
writeFileSync(page, text);
