/** The study's opening sentences: how much of Table 3 and Figure 2 is met, and the worst misses. */
import { count } from '../../../report/format.js';
import { qualified } from '../../../report/sampling.js';
import { errorOf } from '../common/comparison.js';
import { PROGRAMS, type Runs } from './programs.js';
import { quotedSpeedUps } from './scaling.js';
import { factorOff, pointsOff, within, worst } from './scores.js';
import { comparisons } from './table3.js';

export function finding(runs: Runs, quick: boolean): string {
  const [speedUps, totals] = [comparisons(runs, 'speed-up'), comparisons(runs, 'total')];
  const scaling = quotedSpeedUps(runs, runs, quick);
  const faster = speedUps.filter(({ ours }) => ours > 1).length;
  const wrongSigns = totals.filter(({ ours, published }) => ours * published < 0).length;
  const [speedUp, total, curve] = [worst(speedUps, factorOff), worst(totals, pointsOff), worst(scaling, factorOff)];
  const sentences = [
    `NAFT is faster in ${faster} of the ${speedUps.length} comparisons of Table 3; ${within(speedUps, factorOff, 1.5)} speed-ups are within a factor of 1.5 of the published ones and ${within(speedUps, factorOff, 1.25)} within 1.25, and ${within(totals, pointsOff, 15)} changes in total movement are within 15 points.`,
    `The worst speed-up is ${errorOf(speedUp)} (${speedUp.label}), and the worst total is ${pointsOff(total).toFixed(0)} points off (${total.label}); the sign is wrong in ${count(wrongSigns, 'total')}.`,
    `Of the ${scaling.length} quoted speed-ups over 16 threads, ${within(scaling, factorOff, 1.5)} are within 1.5, and the worst is off by a factor of ${factorOff(curve).toFixed(2)} (${curve.label}).`,
  ];
  return qualified(
    sentences.join(' '),
    PROGRAMS.map((program) => runs(program, { regime: 'naft' }).after),
  );
}
