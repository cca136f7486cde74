import { expect, test } from 'vitest';
import { findingOf, notesOf } from '../../src/report/finding.js';
import { renderHtml } from '../../src/report/html/index.js';
import { isRough } from '../../src/report/sampling.js';
import { counterTable, summaryTable, trafficTable } from '../../src/report/tables.js';
import { renderTraceEvents } from '../../src/report/trace-events.js';
import { resultsCsv, sweepReport } from '../../src/studies/sweep/results.js';
import { sample } from './reports.js';

/** DFT, DI and NAFT, sampled, and each in doubt or not. */
const sampled = (...doubted) =>
  sample('comparison').map((report, i) => ({
    ...report,
    config: { ...report.config, fidelity: 'footprint' },
    sampling: { factor: 64, error: { misses: 0.001 }, doubts: doubted[i] ? ['queues'] : [] },
  }));

test('a rough run is marked in the finding and in each table, and no other run is', () => {
  const reports = sampled(false, false, true);
  expect(findingOf(reports)).toMatch(/rough/);
  expect(findingOf(reports.slice(0, 2))).not.toMatch(/rough/);
  for (const table of [summaryTable, trafficTable, counterTable]) {
    expect(table(reports)?.columns.map(({ title }) => title)).toEqual(['', 'DFT', 'DI', 'NAFT (rough)']);
    expect(JSON.stringify(table([reports[2]]))).toMatch(/\(rough\)/);
    expect(JSON.stringify(table([reports[0]]))).not.toMatch(/\(rough\)/);
  }
  expect(findingOf([reports[2]])).toMatch(/rough/);
});

test('so it is in every section of the page, in the charts that can be saved, and in the timeline', async () => {
  const [sure, , rough] = sampled(false, false, true);
  const page = await renderHtml(rough);
  const headings = page.match(/<h2>.*?<\/h2>/g);
  expect(headings.filter((heading) => !heading.includes('(rough)'))).toEqual([]);
  expect(page).toMatch(/>Traffic \(\w+\) \(rough\)<\/text>/);
  expect(await renderHtml(sure)).not.toContain('(rough)');
  const names = [...renderTraceEvents([sure, rough])].join('').match(/(?<="process_name".*"name":")[^"]+/g);
  expect(names).toEqual(['DFT', 'NAFT (rough)']);
});

test('a stored report without a verdict promises nothing, and an unsampled one has no such note', () => {
  const report = { ...sampled()[0], sampling: { factor: 64, error: { misses: 0.0001 } } };
  expect(isRough(report)).toBe(true);
  expect(notesOf([report]).join()).toMatch(/cannot promise time or traffic within 5%/);
  expect(notesOf([{ ...report, sampling: { factor: 1 } }]).join()).not.toMatch(/promise/);
});

test('a sweep marks its rough points in the table, the charts and the CSV', () => {
  const rows = sampled(false, true, false).map((run, seed) => ({ values: { seed }, status: 'ok' as const, run }));
  const { finding, tables } = sweepReport({ program: 'jacobi', keys: ['seed'] } as any, rows);
  expect(finding).toMatch(/rough/);
  expect(tables[0].rows.map((row) => row[1])).toEqual([null, 'rough', null]);
  expect(tables[0].charts?.[0].title).toMatch(/\(rough\)$/);
  const lastColumn = (csv) =>
    csv
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(',').at(-1));
  expect(lastColumn(resultsCsv(['seed'], rows))).toEqual(['rough', '0', '1', '0']);
  expect(lastColumn(resultsCsv(['seed'], [rows[0]]))[0]).toBe('report');
});
