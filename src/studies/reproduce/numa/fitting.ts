/** Calibrates the machine's unpublished figures on two programs, and predicts the other three. The preset is not fitted. */
import type { Table } from '../../../report/study.js';
import { comparisonTable, type Figure } from '../common/comparison.js';
import { describeParams, type Part, PROGRAMS, type Program, type Runs } from './programs.js';
import { quotedSpeedUps } from './scaling.js';
import { factorOff, meanFactorOff, within } from './scores.js';
import { DEEPER, FEW_BUFFERS, type Setting, SMALL_DIRECTORY, UNCHANGED, under } from './settings.js';
import { comparisons } from './table3.js';

/** One program that is bound by arithmetic, and one that is bound by memory. */
const FITTED = PROGRAMS.filter(({ workload }) => workload === 'cholesky' || workload === 'jacobi');
const PREDICTED = PROGRAMS.filter((program) => !FITTED.includes(program));

/** For each figure of the machine, the values that are tried beside the preset's. */
const CANDIDATES: readonly (readonly Setting[])[] = [
  [DEEPER, { name: 'A prefetcher 32 lines deep', set: { 'prefetch.depth': 32 } }],
  [FEW_BUFFERS],
  [SMALL_DIRECTORY],
];

function speedUps(runs: Runs, setting: Setting, programs: readonly Program[]): Figure[] {
  const changed = under(setting, runs);
  return [...comparisons(changed, 'speed-up', programs), ...quotedSpeedUps(runs, changed, false, programs)];
}

/** Takes for each figure, on its own, the value with the least error in the speed-ups of the two programs. */
export function fit(runs: Runs): Setting {
  const error = (setting: Setting): number => meanFactorOff(speedUps(runs, setting, FITTED));
  const best = CANDIDATES.map((values) => values.reduce((a, b) => (error(b) < error(a) ? b : a), UNCHANGED));
  return { name: 'Fitted', set: Object.assign({}, ...best.map(({ set }) => set)) };
}

function summary(runs: Runs, fitted: Setting): Table {
  const groups = { 'Cholesky and Jacobi, fitted': FITTED, 'The other three, predicted': PREDICTED };
  return {
    title: 'Calibrating on two programs',
    columns: [
      ...['Programs', 'Speed-ups', 'Within 1.5×, preset', 'Within 1.5×, fitted'].map((title) => ({ title })),
      ...['Mean error, preset', 'Mean error, fitted'].map((title) => ({ title, format: 'ratio' as const })),
    ],
    rows: Object.entries(groups).map(([name, programs]) => {
      const both = [UNCHANGED, fitted].map((setting) => speedUps(runs, setting, programs));
      return [name, both[0].length, ...both.map((all) => within(all, factorOff, 1.5)), ...both.map(meanFactorOff)];
    }),
    notes: [
      `The fit chose ${describeParams(fitted.set ?? {}) || 'the preset as it is'}. Its inputs are every published speed-up of Cholesky and Jacobi, in Table 3 and in Figure 2. The mean is geometric.`,
    ],
  };
}

export const fitting: Part = (runs) => {
  const fitted = fit(runs);
  return [
    summary(runs, fitted),
    comparisonTable('The three programs that the fitted machine predicts', speedUps(runs, fitted, PREDICTED)),
  ];
};
