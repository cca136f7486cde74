import type { Chart, Table } from '../../../report/study.js';
import { PAPER_REGIMES } from '../../../scheduling/policy/scheduling-policy.js';
import { comparisonTable, type Figure, percentChange, rangeOf } from '../common/comparison.js';
import { cyclesOf, type Measurement } from '../common/measure.js';
import { type Part, PROGRAMS, type Program, type Runs, type Table3Row } from './programs.js';
import { withRanges } from './settings.js';
import { bandwidth, CONTROL, movement, nanoseconds } from './traffic.js';

const MEASURES = ['speed-up', 'DWB', 'DTC', 'control', 'total'];
const BASELINES = ['dft', 'di'] as const;
type Baseline = (typeof BASELINES)[number];

/** A figure of which the paper gives a number. */
export interface Quoted extends Figure {
  published: number;
  ours: number;
}

export function table3Row(naft: Measurement, baseline: Measurement): Table3Row {
  const change = (classes?: Parameters<typeof movement>[1]): number =>
    percentChange(movement(naft, classes), movement(baseline, classes));
  return [cyclesOf(baseline) / cyclesOf(naft), change(['DWB']), change(['DTC']), change(CONTROL), change()];
}

function figuresOf(runs: Runs, program: Program, regime: Baseline): Quoted[] {
  const ours = table3Row(runs(program, { regime: 'naft' }), runs(program, { regime }));
  return MEASURES.map((measure, i) => ({
    label: `${program.title}: ${measure}`,
    unit: i === 0 ? '×' : '%',
    published: program.table3[regime][i],
    ours: ours[i],
  }));
}

/** One measure of each program against each baseline. */
export function comparisons(runs: Runs, measure: 'speed-up' | 'total', programs = PROGRAMS): Quoted[] {
  return programs.flatMap((program) =>
    BASELINES.map((regime) => ({
      ...figuresOf(runs, program, regime)[MEASURES.indexOf(measure)],
      label: `${program.title} against ${regime.toUpperCase()}`,
    })),
  );
}

/** Some open choices change a total a hundredfold, which would leave no room for the other bars. */
function chart(figures: readonly Figure[], measure: 'speed-up' | 'total', y: string): Chart {
  const withChoices = measure === 'speed-up';
  const chosen = figures.filter(({ label }) => label.endsWith(measure));
  return {
    kind: 'bars',
    title: `${y}; range over seeds${withChoices ? ', K and choices' : ' and K'}`,
    x: 'Program',
    y,
    points: chosen.flatMap(({ published, ours, spread, choices }, index) => {
      const place = { x: PROGRAMS[index].title, series: 'NAFT' };
      const ends = withChoices && spread && choices ? rangeOf([spread, choices].flatMap(Object.values)) : spread;
      return [
        { ...place, y: Number(ours), ...ends },
        { ...place, y: Number(published), published: true },
      ];
    }),
  };
}

function against(baseline: Baseline, runs: Runs, quick: boolean): Table {
  const name = baseline.toUpperCase();
  const figures = withRanges((each) => PROGRAMS.flatMap((program) => figuresOf(each, program, baseline)), runs, quick);
  return {
    ...comparisonTable(`Table 3: NAFT's speed-up and change in movement against ${name}, 288 threads`, figures),
    charts: [chart(figures, 'speed-up', `Speed-up over ${name}`), chart(figures, 'total', 'Change in movement, %')],
  };
}

function fifteenRuns(runs: Runs): Table {
  const all = PROGRAMS.flatMap((program) =>
    PAPER_REGIMES.map((regime) => ({ program, name: regime.toUpperCase(), run: runs(program, { regime }) })),
  );
  return {
    title: 'The runs behind Table 3',
    columns: [
      { title: 'Program' },
      { title: 'Regime' },
      { title: 'Simulated seconds' },
      { title: 'Movement', format: 'bytes' },
      { title: 'Bandwidth, GB/s' },
      { title: 'Sampling' },
    ],
    rows: all.map(({ program, name, run }) => [
      program.title,
      name,
      nanoseconds(run) / 1e9,
      movement(run),
      bandwidth(run),
      run.after.sampling?.factor ?? 1,
    ]),
    notes: ['Movement and bandwidth add up incoming and outgoing traffic over the eight switches.'],
  };
}

export const table3: Part = (runs, quick) => [
  ...BASELINES.map((baseline) => against(baseline, runs, quick)),
  fifteenRuns(runs),
];
