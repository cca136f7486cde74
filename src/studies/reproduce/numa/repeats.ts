/** Table 3 again with another seed and another sample, to show how many of its digits mean something. */
import type { Table } from '../../../report/study.js';
import { type Part, PROGRAMS, type Runs, type Variant } from './programs.js';
import { BASELINES, table3Row } from './table3.js';

const WAYS: Record<string, Omit<Variant, 'regime'>> = {
  Ours: {},
  Repeat: { seed: 2, thinning: 2 },
};

function table(runs: Runs): Table {
  return {
    title: 'Table 3 repeated with another seed and half the sampled lines',
    columns: ['Figure', 'Unit', 'Published', ...Object.keys(WAYS)].map((title) => ({ title })),
    rows: PROGRAMS.flatMap((program) =>
      BASELINES.flatMap((regime) => {
        const label = `${program.title} against ${regime.toUpperCase()}`;
        const repeats = Object.values(WAYS).map((way) =>
          table3Row(runs(program, { ...way, regime: 'naft' }), runs(program, { ...way, regime })),
        );
        const rows = [program.table3[regime], ...repeats];
        return [
          [`${label}: speed-up`, '×', ...rows.map((row) => row[0])],
          [`${label}: total`, '%', ...rows.map((row) => row[4])],
        ];
      }),
    ),
  };
}

export const repeats: Part = {
  variants: (_, quick) =>
    quick
      ? []
      : Object.values(WAYS).flatMap((way) => (['naft', ...BASELINES] as const).map((regime) => ({ ...way, regime }))),
  tables: (runs, quick) => (quick ? [] : [table(runs)]),
};
