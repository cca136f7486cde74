/** Table 3's sampling factors, against samples sixteen times as dense. */
import { PAPER_REGIMES } from '../../../scheduling/policy/scheduling-policy.js';
import { cyclesOf } from '../common/measure.js';
import { describeParams, type Part, PROGRAMS } from './programs.js';
import { movement } from './traffic.js';

const DENSER = 16;
const TOLERANCE = 0.05;

export const denser: Part = (runs) => {
  const pairs = PROGRAMS.flatMap((program) =>
    PAPER_REGIMES.map((regime) => {
      const [thin, dense] = [1, 1 / DENSER].map((thinning) =>
        runs(program, { regime, params: program.shorter, thinning }),
      );
      const errors = [cyclesOf, movement].map((of) => of(thin) / of(dense) - 1);
      return { errors, row: [program.title, regime.toUpperCase(), program.sampling, ...errors] };
    }),
  );
  const close = (index: number): number => pairs.filter(({ errors }) => Math.abs(errors[index]) <= TOLERANCE).length;
  const sizes = PROGRAMS.map(({ title, shorter }) => `${title} ${describeParams(shorter)}`).join('; ');
  return [
    {
      title: `Table 3's sampling against a sample ${DENSER} times as dense`,
      columns: [
        ...['Program', 'Regime', 'K'].map((title) => ({ title })),
        ...['Time', 'Movement'].map((title) => ({ title, format: 'change' as const })),
      ],
      rows: pairs.map(({ row }) => row),
      notes: [
        `Time is within 5% in ${close(0)} of the ${pairs.length} pairs, and movement in ${close(1)}.`,
        `Tasks and caches have the sizes of Table 3, and so as many samples, but there are fewer tasks: ${sizes}.`,
      ],
    },
  ];
};
