/** Sections 6.3 and 6.4: control traffic by class and direction, and movement by module. */
import type { Table } from '../../../report/study.js';
import { PAPER_REGIMES } from '../../../scheduling/policy/scheduling-policy.js';
import type { Measurement } from '../common/measure.js';
import { type Part, PROGRAMS, type Runs } from './programs.js';
import { CONTROL, movement, movementByModule } from './traffic.js';

const DIRECTIONS = ['incoming', 'outgoing'] as const;
/** Ours: the paper says "much larger", and gives no number. */
const MUCH_LARGER = 2;

function everyRun(runs: Runs): { program: string; regime: string; run: Measurement }[] {
  return PROGRAMS.flatMap((program) =>
    PAPER_REGIMES.map((regime) => ({
      program: program.title,
      regime: regime.toUpperCase(),
      run: runs(program, { regime }),
    })),
  );
}

function controlClasses(runs: Runs): Table {
  const all = everyRun(runs);
  const exceeds = (run: Measurement, name: 'SNP' | 'HRSP', more: 0 | 1): boolean =>
    movement(run, [name], [DIRECTIONS[more]]) > MUCH_LARGER * movement(run, [name], [DIRECTIONS[1 - more]]);
  const asymmetric = all.filter(({ run }) => exceeds(run, 'SNP', 0) && exceeds(run, 'HRSP', 1));
  return {
    title: 'Control traffic at the switches, 288 threads',
    columns: [
      { title: 'Program' },
      { title: 'Regime' },
      ...CONTROL.flatMap((name) => ['in', 'out'].map((way) => ({ title: `${name} ${way}`, format: 'bytes' as const }))),
    ],
    rows: all.map(({ program, regime, run }) => [
      program,
      regime,
      ...CONTROL.flatMap((name) => DIRECTIONS.map((direction) => movement(run, [name], [direction]))),
    ]),
    notes: [
      `Published: much more SNP comes in than goes out, and much more HRSP goes out than comes in. Both hold by a factor above ${MUCH_LARGER} in ${asymmetric.length} of these ${all.length} runs.`,
    ],
  };
}

function spread(runs: Runs): Table {
  const busiestOverMedian = (run: Measurement): number => {
    const modules = movementByModule(run);
    return (2 * modules[7]) / (modules[3] + modules[4]);
  };
  return {
    title: "The busiest module's movement over the median module's, 288 threads",
    columns: [
      { title: 'Program' },
      { title: 'Published for DFT' },
      ...PAPER_REGIMES.map((regime) => ({ title: regime.toUpperCase(), format: 'ratio' as const })),
    ],
    rows: PROGRAMS.map((program) => [
      program.title,
      program.concentrated ? 'one outlier' : 'even',
      ...PAPER_REGIMES.map((regime) => busiestOverMedian(runs(program, { regime }))),
    ]),
    notes: ['Published for DI and NAFT: even. The outlier under DFT follows from the assumed serial initialisation.'],
  };
}

export const distribution: Part = {
  variants: () => PAPER_REGIMES.map((regime) => ({ regime })),
  tables: (runs) => [controlClasses(runs), spread(runs)],
};
