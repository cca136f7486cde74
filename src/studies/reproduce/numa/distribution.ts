/** Figures 3 to 7: traffic by class, direction and thread count, and movement by module. */
import type { MessageClassName } from '../../../machine/parts/network/messages.js';
import type { Chart, Table } from '../../../report/study.js';
import { PAPER_REGIMES } from '../../../scheduling/policy/scheduling-policy.js';
import type { Measurement } from '../common/measure.js';
import { ALL_THREADS, type Part, PROGRAMS, type Program, type Runs } from './programs.js';
import { FEW_THREAD_COUNTS } from './scaling.js';
import { CONTROL, type Direction, movement, movementByModule, nanoseconds } from './traffic.js';

const DIRECTIONS: Record<string, Direction> = { in: 'incoming', out: 'outgoing' };
/** Ours: the paper says "much larger", and gives no number. */
const MUCH_LARGER = 2;
const GiB = 2 ** 30;

type Groups = Record<string, readonly MessageClassName[]>;

interface Labelled {
  program: string;
  regime: string;
  threads: number;
  run: Measurement;
}

function everyRun(runs: Runs, threadCounts: readonly number[]): Labelled[] {
  return PROGRAMS.flatMap((program) =>
    threadCounts.flatMap((threads) =>
      PAPER_REGIMES.map((regime) => ({
        program: program.title,
        regime: regime.toUpperCase(),
        threads,
        run: runs(program, { regime, threads }),
      })),
    ),
  );
}

/** Of the fifteen runs on all threads, those in which much more SNP comes in, and much more HRSP goes out. */
export function asymmetricRuns(runs: Runs): number {
  const exceeds = (run: Measurement, name: MessageClassName, more: Direction, less: Direction): boolean =>
    movement(run, [name], [more]) > MUCH_LARGER * movement(run, [name], [less]);
  return everyRun(runs, [ALL_THREADS]).filter(
    ({ run }) => exceeds(run, 'SNP', 'incoming', 'outgoing') && exceeds(run, 'HRSP', 'outgoing', 'incoming'),
  ).length;
}

function byClass(runs: Runs, title: string, groups: Groups, notes?: string[]): Table {
  const all = everyRun(runs, FEW_THREAD_COUNTS);
  const parts = Object.entries(groups).flatMap(([name, classes]) =>
    Object.entries(DIRECTIONS).map(([way, direction]) => ({
      name,
      way,
      bytesIn: (run: Measurement) => movement(run, classes, [direction]),
    })),
  );
  const chart = (y: string, unitOf: (run: Measurement) => number): Chart => ({
    kind: 'stacks',
    x: 'Threads, regime and direction',
    y,
    points: all.flatMap(({ program, regime, threads, run }) =>
      parts.map(({ name, way, bytesIn }) => ({
        x: `${threads} ${regime} ${way}`,
        y: bytesIn(run) / unitOf(run),
        series: name,
        facet: program,
      })),
    ),
  });
  return {
    title,
    columns: [
      ...['Program', 'Threads', 'Regime'].map((column) => ({ title: column })),
      ...parts.map(({ name, way }) => ({ title: `${name} ${way}`, format: 'bytes' as const })),
    ],
    rows: all.map(({ program, threads, regime, run }) => [
      program,
      threads,
      regime,
      ...parts.map(({ bytesIn }) => bytesIn(run)),
    ]),
    charts: [chart('Bandwidth, GB/s', nanoseconds), chart('Movement, GiB', () => GiB)],
    ...(notes && { notes }),
  };
}

const median = (modules: readonly number[]): number => (modules[3] + modules[4]) / 2;

export function busiestOverMedian(run: Measurement): number {
  const modules = movementByModule(run);
  return modules[7] / median(modules);
}

function byModule(runs: Runs): Table {
  const published = ({ concentrated }: Program, threads: number): string =>
    concentrated && threads > 16 ? 'one outlier' : 'even';
  const points = everyRun(runs, FEW_THREAD_COUNTS).flatMap(({ program, regime, threads, run }) =>
    Object.entries(DIRECTIONS).map(([way, direction]) => {
      const modules = movementByModule(run, [direction]).map((bytes) => bytes / GiB);
      const [low, high] = [modules[0], modules[7]];
      return { x: `${threads} ${way}`, y: median(modules), low, high, series: regime, facet: program };
    }),
  );
  return {
    title: "Figure 7: the busiest module's movement over the median module's",
    columns: [
      ...['Program', 'Threads', 'Published for DFT'].map((title) => ({ title })),
      ...PAPER_REGIMES.map((regime) => ({ title: regime.toUpperCase(), format: 'ratio' as const })),
    ],
    rows: PROGRAMS.flatMap((program) =>
      FEW_THREAD_COUNTS.map((threads) => [
        program.title,
        threads,
        published(program, threads),
        ...PAPER_REGIMES.map((regime) => busiestOverMedian(runs(program, { regime, threads }))),
      ]),
    ),
    notes: ['Published for DI and NAFT: even.'],
    charts: [
      {
        kind: 'bars',
        title: 'The median module, with a bar from the least to the busiest',
        x: 'Threads and direction',
        y: 'Movement, GiB',
        points,
      },
    ],
  };
}

export const distribution: Part = (runs) => [
  byClass(runs, 'Figures 3 and 4: traffic at the switches', { DWB: ['DWB'], DTC: ['DTC'], Control: CONTROL }),
  byClass(runs, 'Figures 5 and 6: control traffic', Object.fromEntries(CONTROL.map((name) => [name, [name]])), [
    `Published: much more SNP comes in than goes out, and much more HRSP goes out than comes in. Both hold by a factor above ${MUCH_LARGER} in ${asymmetricRuns(runs)} of the 15 runs on ${ALL_THREADS} threads.`,
  ]),
  byModule(runs),
];
