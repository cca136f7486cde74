/** What each mechanism and each open choice does to the study's figures, one at a time. */
import type { Cell, Column, Table } from '../../../report/study.js';
import { asymmetricRuns, busiestOverMedian } from './distribution.js';
import { ALL_THREADS, type Part, PROGRAMS, type Runs } from './programs.js';
import { speedUp } from './scaling.js';
import { factorOff, pointsOff, within } from './scores.js';
import { CHOICES, UNCHANGED, under, WITHOUT_MECHANISMS } from './settings.js';
import { comparisons } from './table3.js';

const SETTINGS = [UNCHANGED, ...WITHOUT_MECHANISMS, ...CHOICES];
const titled = (titles: readonly string[]): Column[] => ['What is changed', ...titles].map((title) => ({ title }));

const rowsOf = (runs: Runs, cells: (runs: Runs) => Cell[]): Cell[][] =>
  SETTINGS.map((setting) => [setting.name, ...cells(under(setting, runs))]);

function onTable3(runs: Runs, measure: 'speed-up' | 'total', title: string): Table {
  const [error, bound, score] =
    measure === 'total' ? [pointsOff, 15, 'Within 15 points'] : [factorOff, 1.5, 'Within 1.5×'];
  const published = comparisons(runs, measure);
  return {
    title,
    columns: titled([...published.map(({ label }) => label), score]),
    rows: [
      ['Published', ...published.map((figure) => figure.published), null],
      ...rowsOf(runs, (each) => {
        const figures = comparisons(each, measure);
        return [...figures.map(({ ours }) => ours), within(figures, error, bound)];
      }),
    ],
  };
}

function onTheFigures(runs: Runs): Table {
  return {
    title: 'One change at a time: Figures 2 to 7 on 288 threads',
    columns: titled([
      ...PROGRAMS.map(({ title }) => `${title}: NAFT's speed-up`),
      ...PROGRAMS.map(({ title }) => `${title}: DFT's busiest module`),
      'Runs with asymmetric snoops',
    ]),
    rows: rowsOf(runs, (each) => [
      ...PROGRAMS.map((program) => speedUp(each, program, 'naft', ALL_THREADS)),
      ...PROGRAMS.map((program) => busiestOverMedian(each(program, { regime: 'dft' }))),
      asymmetricRuns(each),
    ]),
    notes: ['Speed-ups are over DFT on 16 threads, and the busiest module is set against the median one.'],
  };
}

export const effects: Part = (runs) => [
  onTable3(runs, 'speed-up', "One change at a time: Table 3's speed-ups"),
  onTable3(runs, 'total', "One change at a time: Table 3's totals, in percent"),
  onTheFigures(runs),
];
