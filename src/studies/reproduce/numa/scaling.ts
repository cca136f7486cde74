/** Figure 2's curves, and the values that section 6.2 reads from them and from Figures 3 and 4. */
import type { ChartPoint, Table } from '../../../report/study.js';
import { PAPER_REGIMES, type Regime } from '../../../scheduling/policy/scheduling-policy.js';
import { comparisonTable, type Figure } from '../common/comparison.js';
import { cyclesOf } from '../common/measure.js';
import { ALL_THREADS, type Part, PROGRAMS, type Program, type Runs } from './programs.js';
import { withRanges } from './settings.js';
import { bandwidth, movement } from './traffic.js';

/** Those of Figures 3 to 7. */
export const FEW_THREAD_COUNTS = [16, 96, ALL_THREADS];
const THREAD_COUNTS = [16, 32, 96, 128, 160, 192, 256, ALL_THREADS];
const threadCounts = (quick: boolean): number[] => (quick ? FEW_THREAD_COUNTS : THREAD_COUNTS);

const [CHOLESKY, SMI, STREAMCLUSTER, JACOBI, HISTOGRAM] = PROGRAMS;

interface QuotedSpeedUp {
  program: Program;
  regime: Regime;
  published: number | { below: number };
  /** Where the paper says. */
  threads?: number;
  /** Whether this is the regime's best over all thread counts. */
  isBest?: boolean;
}

const SPEED_UPS: readonly QuotedSpeedUp[] = [
  { program: CHOLESKY, regime: 'naft', published: 7.8, threads: 256, isBest: true },
  { program: SMI, regime: 'naft', published: 4.9, threads: 192, isBest: true },
  { program: STREAMCLUSTER, regime: 'dft', published: 1.9, isBest: true },
  { program: STREAMCLUSTER, regime: 'di', published: 3.9, threads: 128, isBest: true },
  { program: STREAMCLUSTER, regime: 'naft', published: 5, threads: 192, isBest: true },
  { program: JACOBI, regime: 'dft', published: { below: 2 }, isBest: true },
  { program: JACOBI, regime: 'di', published: { below: 2 }, isBest: true },
  { program: JACOBI, regime: 'naft', published: 1.9, threads: 16 },
  { program: JACOBI, regime: 'naft', published: 6.9, threads: 96 },
  { program: JACOBI, regime: 'naft', published: 8.2, threads: ALL_THREADS },
  { program: HISTOGRAM, regime: 'dft', published: 1.4, isBest: true },
  { program: HISTOGRAM, regime: 'di', published: 2.2, threads: 128, isBest: true },
  { program: HISTOGRAM, regime: 'naft', published: 7.1, threads: 160, isBest: true },
  { program: HISTOGRAM, regime: 'naft', published: 4.9, threads: 96 },
  { program: HISTOGRAM, regime: 'naft', published: 6.4, threads: ALL_THREADS },
];

export function speedUp(runs: Runs, program: Program, regime: Regime, threads: number): number {
  return cyclesOf(runs(program, { regime: 'dft', threads: 16 })) / cyclesOf(runs(program, { regime, threads }));
}

/** The speed-ups that the paper quotes, in `runs`. A best one is taken at the thread count that is best in `main`. */
export function quotedSpeedUps(main: Runs, runs: Runs, quick: boolean, programs = PROGRAMS): Figure[] {
  return SPEED_UPS.filter(({ program }) => programs.includes(program)).map((quoted) => {
    const { program, regime, published, threads = ALL_THREADS, isBest } = quoted;
    const name = regime.toUpperCase();
    const faster = (a: number, b: number): number =>
      speedUp(main, program, regime, b) > speedUp(main, program, regime, a) ? b : a;
    return {
      label: `${program.title}: ${isBest ? `best speed-up of ${name}` : `speed-up of ${name} on ${threads} threads`}`,
      unit: '×',
      published,
      ours: speedUp(runs, program, regime, isBest ? threadCounts(quick).reduce(faster) : threads),
    };
  });
}

function quotedTraffic(runs: Runs): Figure[] {
  const share = (program: Program, of: typeof movement, count: number): number =>
    (100 * of(runs(program, { regime: 'naft', threads: count }))) / of(runs(program, { regime: 'di', threads: count }));
  const shareAt = (program: Program, what: 'movement' | 'bandwidth', count: number, published: number): Figure => ({
    label: `${program.title}: NAFT's share of DI's ${what} on ${count} threads`,
    unit: '%',
    published,
    ours: share(program, what === 'movement' ? movement : bandwidth, count),
  });
  const largestShare = (program: Program, below: number): Figure => ({
    label: `${program.title}: NAFT's largest share of DI's movement, on 96 or 288 threads`,
    unit: '%',
    published: { below },
    ours: Math.max(share(program, movement, 96), share(program, movement, ALL_THREADS)),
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
    leadAt96(CHOLESKY, 'about 1'),
    shareAt(CHOLESKY, 'movement', 96, 17),
    shareAt(CHOLESKY, 'bandwidth', ALL_THREADS, 25),
    leadAt96(SMI, 'about 1'),
    shareAt(SMI, 'movement', 96, 58),
    shareAt(SMI, 'bandwidth', ALL_THREADS, 45),
    diBandwidth(SMI, ALL_THREADS, 455),
    leadAt96(STREAMCLUSTER, 1.1),
    shareAt(STREAMCLUSTER, 'movement', 96, 66),
    largestShare(JACOBI, 0.3),
    diBandwidth(JACOBI, 96, 400),
    largestShare(HISTOGRAM, 0.8),
    diBandwidth(HISTOGRAM, 96, 400),
  ];
}

export function curves(runs: Runs, quick: boolean): Table {
  const threads = threadCounts(quick);
  const lines = PROGRAMS.flatMap((program) =>
    PAPER_REGIMES.map((regime) => ({
      facet: program.title,
      series: regime.toUpperCase(),
      values: threads.map((count) => speedUp(runs, program, regime, count)),
    })),
  );
  const published = SPEED_UPS.flatMap(({ program, regime, published: y, threads: x }): ChartPoint[] =>
    x && typeof y === 'number' ? [{ x, y, series: regime.toUpperCase(), facet: program.title, published: true }] : [],
  );
  const ours = lines.flatMap(({ values, ...line }) => values.map((y, i) => ({ ...line, x: threads[i], y })));
  return {
    title: 'Figure 2: speed-up over DFT on 16 threads',
    columns: [
      { title: 'Program' },
      { title: 'Regime' },
      ...threads.map((count) => ({ title: `${count} threads`, format: 'ratio' as const })),
    ],
    rows: lines.map(({ facet, series, values }) => [facet, series, ...values]),
    charts: [{ kind: 'lines', x: 'Threads', y: 'Speed-up', xScale: 'linear', points: [...ours, ...published] }],
  };
}

export const scaling: Part = (runs, quick) => [
  curves(runs, quick),
  comparisonTable(
    'Scaling: the speed-ups that the paper quotes',
    withRanges((each) => quotedSpeedUps(runs, each, quick), runs, quick),
    ['The ranges of a best speed-up are taken at the thread count that is best in Figure 2.'],
  ),
  comparisonTable('Scaling: the other values that the paper quotes', withRanges(quotedTraffic, runs, quick)),
];
