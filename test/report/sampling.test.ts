import { expect, test } from 'vitest';
import { findingOf, notesOf } from '../../src/report/finding.js';
import { isRough } from '../../src/report/sampling.js';
import { counterTable, summaryTable, trafficTable } from '../../src/report/tables.js';
import { resultsCsv, sweepReport } from '../../src/studies/sweep/results.js';
import { fill } from '../backends/simulated/kernels.js';
import { simulate } from '../backends/simulated/simulate.js';
import { sample } from './reports.js';

/** DFT, DI and NAFT, sampled, with these standard errors between modules. */
const sampled = (...errors) =>
  sample('comparison').map((report, i) => ({
    ...report,
    config: { ...report.config, fidelity: 'footprint' },
    sampling: { factor: 64, error: { misses: 0.001, interModule: errors[i] } },
  }));

test('a rough run is marked in the finding and in each table, and no other run is', () => {
  const reports = sampled(0.01, 0.05, 0.051);
  expect(findingOf(reports)).toMatch(/rough/);
  expect(findingOf(reports.slice(0, 2))).not.toMatch(/rough/);
  for (const table of [summaryTable, trafficTable, counterTable]) {
    expect(table(reports)?.columns.map(({ title }) => title)).toEqual(['', 'DFT', 'DI', 'NAFT (rough)']);
    expect(JSON.stringify(table([reports[2]]))).toMatch(/\(rough\)/);
    expect(JSON.stringify(table([reports[0]]))).not.toMatch(/\(rough\)/);
  }
  expect(findingOf([reports[2]])).toMatch(/rough/);
});

test('a sampled run does not promise 5% however small its standard error, and an unsampled one has no such note', () => {
  const [report] = sampled(0.0001);
  expect(notesOf([report]).join()).toMatch(/cannot promise time or traffic within 5%/);
  expect(notesOf([{ ...report, sampling: { factor: 1 } }]).join()).not.toMatch(/promise/);
});

test("the simulator's own warning makes a run rough", async () => {
  const run = (sampling) =>
    simulate({ machine: 'flat', fidelity: 'footprint', set: { sampling } }, (rt) => {
      rt.spawn(fill, { value: 0, y: rt.array(Float64Array, 2 ** 20) });
    });
  // Of a cache's 512 lines, 64 are left, or 8.
  const [dense, thin] = [await run(8), await run(64)];
  expect(thin.sampling.error.misses).toBeLessThan(0.05);
  expect([isRough(dense), isRough(thin)]).toEqual([false, true]);
});

test('a sweep marks its rough points in the table, the charts and the CSV', () => {
  const rows = sampled(0.01, 0.2, 0.01).map((run, seed) => ({ values: { seed }, status: 'ok' as const, run }));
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
