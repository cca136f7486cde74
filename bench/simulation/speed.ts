import { formatBytes } from '../../src/support/units.js';
import { median } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { missRatio, type Outcome, percent, type Run, simulate } from './simulate.js';

const ROUNDS = 3;
const N = 1536;

function jacobi(params: object, options: object): Run {
  return { workload: 'jacobi', params: { n: N, ...params }, options };
}

/** Each run's last outcome, with its median seconds. The runs take turns. */
function inTurns(runs: readonly Run[]): Outcome[] {
  const rounds = Array.from({ length: ROUNDS }, () => runs.map((run) => simulate(run)));
  return rounds[0].map((outcome, index) => ({
    ...outcome,
    seconds: median(rounds.map((round) => round[index].seconds)),
  }));
}

export async function manyCores(): Promise<void> {
  // The same caches, so that the miss ratios agree; every core has work.
  const runs = [16, 288].map((cores) => jacobi({ rows: 2304, block: 8, iterations: 4 }, { set: { cores } }));
  const outcomes = inTurns(runs);
  const cost = ({ report, seconds }: Outcome): number => (1e9 * seconds) / report.accesses;
  printTable(
    'Cost of an access on more cores: Jacobi on raccd-16 (target: within 2 times)',
    ['cores', 'L1 miss ratio', 'ns/access', 'ratio', ''],
    outcomes.map((outcome, index) => {
      const ratio = cost(outcome) / cost(outcomes[0]);
      const { cores } = outcome.report;
      const judged = index === 0 ? ['', ''] : [figure(ratio), verdict(ratio <= 2)];
      return [`${cores.length}`, percent(missRatio(outcome.report)), figure(cost(outcome)), ...judged];
    }),
  );
}

export async function longerRun(): Promise<void> {
  const outcomes = inTurns([3, 33].map((iterations) => jacobi({ iterations }, {})));
  printTable(
    'Ten times the accesses: Jacobi on raccd-16 (target: about ten times the time, in the same memory)',
    ['million accesses', 'seconds', 'peak memory'],
    outcomes.map(({ report, seconds, peakBytes }) => [
      figure(report.accesses / 1e6),
      figure(seconds),
      formatBytes(peakBytes),
    ]),
  );
}

export async function fullSize(): Promise<void> {
  const options = { machine: 'bullion-s', fidelity: 'footprint' };
  const runs: [string, Run][] = [
    ['Cholesky, 77 × 77 tiles of 768²', { workload: 'cholesky', params: { n: 59_136, tile: 768 }, options }],
    [
      'Jacobi, 6,400 blocks of 128 MB, 1 iteration',
      jacobi({ n: 20_000, rows: 6400 * 800, block: 800, iterations: 1 }, options),
    ],
  ];
  printTable(
    'Footprint fidelity at full size, on bullion-s under NAFT',
    ['problem', 'K', 'seconds', 'peak memory'],
    runs.map(([title, run]) => {
      const { report, seconds, peakBytes } = simulate(run);
      return [title, `${report.sampling?.factor}`, figure(seconds), formatBytes(peakBytes)];
    }),
  );
}
