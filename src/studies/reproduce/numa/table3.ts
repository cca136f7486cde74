import type { Table } from '../../../report/study.js';
import { PAPER_REGIMES } from '../../../scheduling/policy/scheduling-policy.js';
import { comparisonTable, type Figure, percentChange } from '../common/comparison.js';
import { cyclesOf, type Measurement } from '../common/measure.js';
import { type Part, PROGRAMS, type Program, type Runs, type Table3Row, type Variant } from './programs.js';
import { bandwidth, CONTROL, movement, nanoseconds } from './traffic.js';

const MEASURES = ['speed-up', 'DWB', 'DTC', 'control', 'total'];
export const BASELINES = ['dft', 'di'] as const;
/** DFT with the pages wherever the scheduler's own choices put them. */
export const UNFORCED_DFT = { regime: 'dft', params: { init: 'tasks' } } as const;

export function table3Row(naft: Measurement, baseline: Measurement): Table3Row {
  const change = (classes?: Parameters<typeof movement>[1]): number =>
    percentChange(movement(naft, classes), movement(baseline, classes));
  return [cyclesOf(baseline) / cyclesOf(naft), change(['DWB']), change(['DTC']), change(CONTROL), change()];
}

function figures(label: string, published: Table3Row, ours: Table3Row): Figure[] {
  return MEASURES.map((measure, i) => ({
    label: `${label}: ${measure}`,
    unit: i === 0 ? '×' : '%',
    published: published[i],
    ours: ours[i],
  }));
}

function against(baseline: 'dft' | 'di', runs: Runs): Table {
  return comparisonTable(
    `Table 3: NAFT's speed-up and change in movement against ${baseline.toUpperCase()}, 288 threads`,
    PROGRAMS.flatMap((program) =>
      figures(
        program.title,
        program.table3[baseline],
        table3Row(runs(program, { regime: 'naft' }), runs(program, { regime: baseline })),
      ),
    ),
  );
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
    charts: [
      {
        kind: 'bars',
        x: 'Program',
        y: 'Bandwidth through the switches, GB/s',
        points: all.map(({ program, name, run }) => ({ x: program.title, y: bandwidth(run), series: name })),
      },
    ],
  };
}

export const table3: Part = {
  variants: () => PAPER_REGIMES.map((regime) => ({ regime })),
  tables: (runs) => [...BASELINES.map((baseline) => against(baseline, runs)), fifteenRuns(runs)],
};

interface Alternative {
  name: string;
  naft: Variant;
  baseline: Variant & { regime: 'dft' | 'di' };
  appliesTo(program: Program): boolean;
}

/** The choices that the paper leaves open and that matter most, each made another way. */
const ALTERNATIVES: Alternative[] = [
  {
    name: 'DFT, data on both nodes of one module',
    naft: { regime: 'naft' },
    baseline: { regime: 'dft', params: { init: 'tasks' }, set: { placement: 'interleave', 'interleave.nodes': 2 } },
    appliesTo: ({ concentrated }) => concentrated,
  },
  {
    name: 'DFT, initialised in tasks',
    naft: { regime: 'naft' },
    baseline: UNFORCED_DFT,
    appliesTo: ({ concentrated }) => concentrated,
  },
  {
    name: 'DI, points not shuffled',
    naft: { regime: 'naft', params: { runs: 1 } },
    baseline: { regime: 'di', params: { runs: 1 } },
    appliesTo: ({ workload }) => workload === 'streamcluster',
  },
];

const alternatives = (program: Program): Alternative[] => ALTERNATIVES.filter(({ appliesTo }) => appliesTo(program));

export const sensitivity: Part = {
  variants: (program) => alternatives(program).flatMap(({ naft, baseline }) => [naft, baseline]),
  tables: (runs) => [
    comparisonTable(
      'Table 3 under other assumptions',
      PROGRAMS.flatMap((program) =>
        alternatives(program).flatMap(({ name, naft, baseline }) => {
          const ours = table3Row(runs(program, naft), runs(program, baseline));
          const all = figures(`${program.title} against ${name}`, program.table3[baseline.regime], ours);
          return [all[0], all[4]];
        }),
      ),
    ),
  ],
};
