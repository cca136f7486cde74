// What PFetch and its stride baseline do for the built-in workloads, and for the thesis's example W2. All figures are
// simulated. Needs a build: npm run build && npx tsx bench/validation/prefetch.ts
import { type RunResult, run } from 'homenode/studies';
import type { PrefetchLine } from '../../src/analysis/prefetch/result.js';
import { formatChange, formatNumber, formatPercent } from '../../src/report/format.js';
import { printTable } from '../support/table.js';
import w2 from './w2.js';

/** The workloads that compute something, cut to a few million accesses. */
const WORKLOADS: Record<string, Record<string, unknown>> = {
  bfs: {},
  cg: { iterations: 1 },
  'cg-mesh': {},
  cholesky: { n: 192, tile: 64 },
  'gauss-seidel': { iterations: 3 },
  'integral-histogram': { n: 100 },
  jacobi: { iterations: 3 },
  jpeg: { width: 320, height: 240 },
  kmeans: { n: 2048, iterations: 2, block: 256 },
  knn: { n: 2048, queries: 128, block: 16 },
  md5: { size: 65_536 },
  'red-black': { iterations: 3 },
  spmv: {},
  streamcluster: { n: 1024, candidates: 5 },
};

/** The thesis's first-level cache, on one core of `raccd-16`. */
const POWER4 = { machine: 'raccd-16', workers: 1, set: { lineSize: 128, 'l1.size': '32KiB', 'l1.ways': 2 } };

const sumOf = (lines: readonly PrefetchLine[] = [], key: 'loadMisses' | 'late' = 'loadMisses'): number =>
  lines.reduce((sum, line) => sum + line[key], 0);

function effects({ prefetch, cycles = 0 }: RunResult): string[] {
  const misses = sumOf(prefetch?.lines);
  return (prefetch?.schemes ?? []).flatMap(({ effect }) => [
    formatChange(sumOf(effect?.lines) / misses - 1),
    formatPercent(sumOf(effect?.lines, 'late') / misses),
    formatChange((effect?.cycles ?? 0) / cycles - 1),
  ]);
}

const rows: string[][] = [];
for (const [name, params] of Object.entries(WORKLOADS)) {
  rows.push([name, ...effects(await run(name, { machine: 'raccd-16', params, prefetch: true }))]);
}
const header = ['Workload', 'PFetch: misses', 'late', 'cycles', 'Stride: misses', 'late', 'cycles'];
printTable('Change in first-level load misses and in cycles, on raccd-16', header, rows);

const advised = await run(w2, { ...POWER4, prefetch: true });
const [near, stride] = advised.prefetch?.schemes ?? [];
const column = stride.advice.filter((advice) => advice.stride?.bytes === 8000);
const byHand = await run(w2, { ...POWER4, prefetch: column.map((advice) => ({ ...advice, delta: 15 * 8000 })) });
const runs = {
  None: { lines: advised.prefetch?.lines, cycles: advised.cycles },
  'B[j + 15][i]': { lines: byHand.prefetch?.lines, cycles: byHand.cycles },
  PFetch: near.effect,
  'Stride baseline': stride.effect,
};
printTable(
  'W2',
  ['Prefetch', 'Load misses', 'Late', 'Cycles'],
  Object.entries(runs).map(([name, { lines, cycles = 0 } = {}]) => [
    name,
    formatNumber(sumOf(lines)),
    formatNumber(sumOf(lines, 'late')),
    formatChange(cycles / (advised.cycles ?? 0) - 1),
  ]),
);
