import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatBytes } from '../../src/support/units.js';
import { median, medians, output } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { missRatio, type Outcome, percent, type Run, simulate } from './simulate.js';

const ROUNDS = 3;
const N = 1536;

function jacobi(params: object, options: object): Run {
  return { workload: 'jacobi', params: { n: N, ...params }, options };
}

/** Each run's last outcome, with its median seconds. The runs take turns. */
function inTurns(runs: readonly Run[]): Outcome[] {
  const rounds = Array.from({ length: ROUNDS }, () => runs.map(simulate));
  return rounds[0].map((outcome, index) => ({
    ...outcome,
    seconds: median(rounds.map((round) => round[index].seconds)),
  }));
}

/** Data accesses a second under cachegrind, with the caches of `raccd-16`. */
function cachegrindRate(program: string, iterations: number): number {
  const caches = ['--cache-sim=yes', '--D1=32768,2,64', '--LL=33554432,8,64', '--cachegrind-out-file=/dev/null'];
  const start = performance.now();
  const { stderr } = spawnSync('valgrind', ['--tool=cachegrind', ...caches, program, `${N}`, `${iterations}`], {
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  return Number(/D\s+refs:\s+([\d,]+)/.exec(stderr)?.[1].replaceAll(',', '')) / seconds;
}

export async function againstCachegrind(): Promise<void> {
  const missing = ['cc', 'valgrind'].find((command) => spawnSync(command, ['--version']).status !== 0);
  if (missing) {
    console.log(`\nSkipped the comparison with cachegrind: ${missing} is not installed.`);
    return;
  }
  const folder = mkdtempSync(join(tmpdir(), 'homenode-bench-'));
  try {
    const program = join(folder, 'jacobi');
    output('cc', ['-O2', '-o', program, fileURLToPath(new URL('jacobi.c', import.meta.url))]);
    const iterations = 10;
    const [theirs, ours] = await medians(ROUNDS, [
      () => cachegrindRate(program, iterations),
      () => {
        const { report, seconds } = simulate(jacobi({ iterations }, { machine: 'raccd-16' }));
        return report.accesses / seconds;
      },
    ]);
    printTable(
      `Exact simulation of a ${N}² Jacobi, ${iterations} iterations, each a whole process (target: 0.7 times)`,
      ['simulator', 'million accesses/s', 'ratio', ''],
      [
        ['cachegrind', figure(theirs / 1e6), '', ''],
        ['homenode, raccd-16', figure(ours / 1e6), figure(ours / theirs), verdict(ours >= 0.7 * theirs)],
      ],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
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
