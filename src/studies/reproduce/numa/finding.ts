/** The study's opening sentences: how much of Table 3 is met, and its worst misses. */
import { count } from '../../../report/format.js';
import { errorOf, factorBetween } from '../common/comparison.js';
import { PROGRAMS, type Runs, type Table3Row } from './programs.js';
import { BASELINES, table3Row, UNFORCED_DFT } from './table3.js';

interface Comparison {
  name: string;
  published: Table3Row;
  ours: Table3Row;
}

function comparisons(runs: Runs, forced: boolean): Comparison[] {
  return PROGRAMS.flatMap((program) =>
    BASELINES.map((regime) => ({
      name: `${program.title} against ${regime.toUpperCase()}`,
      published: program.table3[regime],
      ours: table3Row(
        runs(program, { regime: 'naft' }),
        runs(program, regime === 'dft' && !forced ? UNFORCED_DFT : { regime }),
      ),
    })),
  );
}

const factor = ({ ours, published }: Comparison): number => factorBetween(ours[0], published[0]);
const points = ({ ours, published }: Comparison): number => Math.abs(ours[4] - published[4]);
const within = (all: Comparison[], error: typeof factor, bound: number): number =>
  all.filter((each) => error(each) <= bound).length;
const worst = (all: Comparison[], error: typeof factor): Comparison =>
  all.reduce((a, b) => (error(b) > error(a) ? b : a));

function worstSpeedUp(all: Comparison[]): string {
  const { name, published, ours } = worst(all, factor);
  return `${errorOf({ label: name, unit: '×', published: published[0], ours: ours[0] })} (${name})`;
}

export function finding(runs: Runs): string {
  const [all, unforced] = [comparisons(runs, true), comparisons(runs, false)];
  const faster = all.filter(({ ours }) => ours[0] > 1).length;
  const wrongSigns = all.filter(({ ours, published }) => ours[4] * published[4] < 0).length;
  const total = worst(all, points);
  return [
    `NAFT is faster in ${faster} of the ${all.length} comparisons of Table 3; ${within(all, factor, 1.5)} speed-ups are within a factor of 1.5 of the published ones, and ${within(all, points, 15)} changes in total movement within 15 points.`,
    `The worst speed-up is ${worstSpeedUp(all)}, and the worst total is ${points(total).toFixed(0)} points off (${total.name}); the sign is wrong in ${count(wrongSigns, 'total')}.`,
    `Without the serial initialisation that the study forces under DFT, ${within(unforced, factor, 1.5)} speed-ups are within 1.5, and the worst is ${worstSpeedUp(unforced)}.`,
  ].join(' ');
}
