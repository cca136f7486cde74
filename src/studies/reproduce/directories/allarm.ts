// Roy and Jones, "ALLARM: Optimizing Sparse Directories for Thread-Local Data", section III.
import { createMachine } from '../../../machine/index.js';
import type { Table } from '../../../report/study.js';
import type { SimulatedRunReport } from '../../../runtime/report.js';
import { comparisonTable, mean, percentChange } from '../common/comparison.js';
import { cyclesOf, during, type Measurement, measureAll } from '../common/measure.js';
import type { StudyContext } from '../common/study.js';

/** Each has from 2 to 9 MiB of data, where the caches hold 4 MiB and the directories cover 8. */
const PROGRAMS = {
  jacobi: { n: 512, iterations: 10, block: 32 },
  'red-black': { n: 768, iterations: 10, block: 48 },
  'gauss-seidel': { n: 1024, iterations: 5, block: 64 },
  cg: { n: 40, iterations: 5, block: 4000 },
  cholesky: { n: 1024, tile: 64 },
  kmeans: { n: 32768, iterations: 4, block: 1024 },
};
const QUICK_PROGRAMS = ['jacobi', 'cg'];

const bytesSent = ({ traffic }: SimulatedRunReport): number =>
  Object.values(traffic.interNode).reduce((sum, { bytes }) => sum + bytes, 0);

export async function allarmTables(context: StudyContext): Promise<{ tables: Table[]; evictions: number }> {
  const programs = Object.entries(PROGRAMS).filter(([name]) => !context.quick || QUICK_PROGRAMS.includes(name));
  const points = programs.flatMap(([workload, params]) =>
    ['always', 'allarm'].map((allocation) => ({
      workload,
      params,
      options: { machine: 'allarm-16', steal: false as const, set: { 'directory.allocation': allocation } },
    })),
  );
  const runs = await measureAll(context, points, 2);
  const rows = programs.map(([name], index) => compare(name, runs[2 * index], runs[2 * index + 1]));
  const meanOf = (column: number): number => mean(rows.flatMap(({ figures }) => figures[column] ?? []));
  const published = [-45, 12, -12, -9, 81];
  const labels = ['Directory evictions', 'Speed-up', 'Bytes between nodes', 'L2 misses', 'Probes hidden'];
  const summary = comparisonTable(
    'ALLARM against its baseline',
    labels.map((label, column) => ({ label, unit: '%', published: published[column], ours: meanOf(column) })),
    ['Means over the programs. The paper ran SPLASH-2 and PARSEC, so only the direction compares.'],
  );
  const byProgram: Table = {
    title: 'ALLARM by program, in percent',
    columns: ['Program', ...labels].map((title) => ({ title })),
    rows: rows.map(({ name, figures }) => [name, ...figures]),
  };
  return { tables: [summary, byProgram, smallerDirectories()], evictions: meanOf(0) };
}

/** A figure is null where the baseline has none of what it counts. */
function compare(name: string, base: Measurement, allarm: Measurement): { name: string; figures: (number | null)[] } {
  const change = (counter: (report: SimulatedRunReport) => number): number | null =>
    during(base, counter) === 0 ? null : percentChange(during(allarm, counter), during(base, counter));
  const probes = during(allarm, ({ directory }) => directory.probes ?? 0);
  const figures = [
    change(({ directory }) => directory.evictions),
    percentChange(cyclesOf(base), cyclesOf(allarm)),
    change(bytesSent),
    change(({ l2 }) => l2?.misses ?? 0),
    probes === 0 ? null : (100 * during(allarm, ({ directory }) => directory.hiddenProbes ?? 0)) / probes,
  ];
  return { name, figures };
}

const LINE = 64;
const PRIVATE_LINES = 3072;
const PASSES = 4;

/** Section III-B: two programs of one thread each. Ours sweep 192 KiB of their own node's memory. */
function smallerDirectories(): Table {
  const cycles = (allocation: string, kibibytes: number): number => {
    const set = { 'directory.allocation': allocation, 'directory.entries': (kibibytes * 1024) / LINE };
    const machine = createMachine({ machine: 'allarm-16', set });
    for (let step = 0; step < PASSES * PRIVATE_LINES; step++) {
      for (const core of [0, 1]) machine.write(core, (core * PRIVATE_LINES + (step % PRIVATE_LINES)) * LINE);
    }
    return machine.counters().cycles;
  };
  const base = cycles('always', 512);
  return {
    title: 'ALLARM with smaller directories: time of two private programs',
    columns: [{ title: 'KiB covered' }, { title: 'Baseline', format: 'ratio' }, { title: 'ALLARM', format: 'ratio' }],
    rows: [512, 256, 128, 64, 32].map((size) => [size, cycles('always', size) / base, cycles('allarm', size) / base]),
    notes: ['Published: the baseline degrades as the directory shrinks, and ALLARM barely does.'],
  };
}
