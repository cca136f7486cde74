/** Figure 2's curves, and the values that section 6.2 reads from them and from Figures 3 and 4. */
import type { Table } from '../../../report/study.js';
import { PAPER_REGIMES, type Regime } from '../../../scheduling/policy/scheduling-policy.js';
import { comparisonTable, type Figure } from '../common/comparison.js';
import { cyclesOf } from '../common/measure.js';
import { ALL_THREADS, type Part, PROGRAMS, type Program, type Runs } from './programs.js';
import { bandwidth, movement } from './traffic.js';

const threadCounts = (quick: boolean): number[] => (quick ? [16, 96, ALL_THREADS] : [16, 32, 96, 192, ALL_THREADS]);

function speedUp(runs: Runs, program: Program, regime: Regime, threads: number): number {
  return cyclesOf(runs(program, { regime: 'dft', threads: 16 })) / cyclesOf(runs(program, { regime, threads }));
}

function curves(runs: Runs, threads: number[]): Table {
  return {
    title: 'Speed-up over DFT on 16 threads',
    columns: [
      { title: 'Program' },
      { title: 'Regime' },
      ...threads.map((count) => ({ title: `${count} threads`, format: 'ratio' as const })),
    ],
    rows: PROGRAMS.flatMap((program) =>
      PAPER_REGIMES.map((regime) => [
        program.title,
        regime.toUpperCase(),
        ...threads.map((count) => speedUp(runs, program, regime, count)),
      ]),
    ),
    charts: PROGRAMS.map((program) => ({
      kind: 'lines',
      title: program.title,
      x: 'Threads',
      y: 'Speed-up over DFT on 16 threads',
      points: PAPER_REGIMES.flatMap((regime) =>
        threads.map((x) => ({ x, y: speedUp(runs, program, regime, x), series: regime.toUpperCase() })),
      ),
    })),
  };
}

function publishedPoints(runs: Runs, threads: number[]): Figure[] {
  const [cholesky, smi, streamcluster, jacobi, histogram] = PROGRAMS;
  const best = (program: Program, regime: Regime, published: Figure['published']): Figure => ({
    label: `${program.title}: best speed-up of ${regime.toUpperCase()}`,
    unit: '×',
    published,
    ours: Math.max(...threads.map((count) => speedUp(runs, program, regime, count))),
  });
  const naftAt = (program: Program, count: number, published: number): Figure => ({
    label: `${program.title}: speed-up of NAFT on ${count} threads`,
    unit: '×',
    published,
    ours: speedUp(runs, program, 'naft', count),
  });
  const share = (program: Program, of: typeof movement, count: number, baseline: Regime = 'di'): number =>
    (100 * of(runs(program, { regime: 'naft', threads: count }))) /
    of(runs(program, { regime: baseline, threads: count }));
  const shareAt = (program: Program, what: 'movement' | 'bandwidth', count: number, published: number): Figure => ({
    label: `${program.title}: NAFT's share of DI's ${what} on ${count} threads`,
    unit: '%',
    published,
    ours: share(program, what === 'movement' ? movement : bandwidth, count),
  });
  const largestShare = (program: Program, below: number): Figure => ({
    label: `${program.title}: NAFT's largest share of DFT's or DI's movement`,
    unit: '%',
    published: { below },
    ours: Math.max(
      ...threads.flatMap((count) => [share(program, movement, count), share(program, movement, count, 'dft')]),
    ),
  });
  const leadAt96 = (program: Program, published: Figure['published']): Figure => ({
    label: `${program.title}: NAFT's lead over DI on 96 threads`,
    unit: '×',
    published,
    ours: speedUp(runs, program, 'naft', 96) / speedUp(runs, program, 'di', 96),
  });
  const diBandwidth = (program: Program, count: number, published: number): Figure => ({
    label: `${program.title}: DI's bandwidth on ${count} threads`,
    unit: 'GB/s',
    published,
    ours: bandwidth(runs(program, { regime: 'di', threads: count })),
  });
  return [
    best(cholesky, 'naft', 7.8),
    leadAt96(cholesky, 'about 1'),
    shareAt(cholesky, 'movement', 96, 17),
    shareAt(cholesky, 'bandwidth', ALL_THREADS, 25),
    best(smi, 'naft', 4.9),
    leadAt96(smi, 'about 1'),
    shareAt(smi, 'movement', 96, 58),
    shareAt(smi, 'bandwidth', ALL_THREADS, 45),
    diBandwidth(smi, ALL_THREADS, 455),
    best(streamcluster, 'dft', 1.9),
    best(streamcluster, 'di', 3.9),
    best(streamcluster, 'naft', 5),
    leadAt96(streamcluster, 1.1),
    shareAt(streamcluster, 'movement', 96, 66),
    best(jacobi, 'dft', { below: 2 }),
    best(jacobi, 'di', { below: 2 }),
    naftAt(jacobi, 16, 1.9),
    naftAt(jacobi, 96, 6.9),
    naftAt(jacobi, ALL_THREADS, 8.2),
    largestShare(jacobi, 0.3),
    diBandwidth(jacobi, 96, 400),
    best(histogram, 'dft', 1.4),
    best(histogram, 'di', 2.2),
    best(histogram, 'naft', 7.1),
    naftAt(histogram, 96, 4.9),
    naftAt(histogram, ALL_THREADS, 6.4),
    largestShare(histogram, 0.8),
    diBandwidth(histogram, 96, 400),
  ];
}

export const scaling: Part = {
  variants: (_, quick) =>
    threadCounts(quick).flatMap((threads) => PAPER_REGIMES.map((regime) => ({ regime, threads }))),
  tables: (runs, quick) => [
    curves(runs, threadCounts(quick)),
    comparisonTable('Scaling: the values that the paper quotes', publishedPoints(runs, threadCounts(quick)), [
      'A best speed-up is over the thread counts of the table above; the paper tried more.',
    ]),
  ],
};
