// The simulator beside its peers: cachegrind, and the first release. Every run is a whole process.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PAPER_REGIMES } from '../../src/scheduling/policy/scheduling-policy.js';
import type { Point } from '../../src/studies/reproduce/common/measure.js';
import { PROGRAMS, pointOf } from '../../src/studies/reproduce/numa/programs.js';
import { formatBytes } from '../../src/support/units.js';
import { buildOf, ROOT } from '../support/builds.js';
import { median, output, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { folderOf, missRatio, type Outcome, percent, type Run, simulate, simulateLater } from './simulate.js';

const ROUNDS = Number(process.env.HOMENODE_BENCH_ROUNDS ?? 3);
/** A commit, or the folder of a build. */
const RELEASE = process.env.HOMENODE_BENCH_BASE ?? 'dce1819';

const jacobi = (n: number, iterations: number, options: object): Run => ({
  workload: 'jacobi',
  params: { n, iterations },
  options,
});

/** Data accesses a second, with the caches of `raccd-16`, and the share of them that miss the first level. */
function underCachegrind(program: string, args: string[]): { rate: number; misses: number } {
  const caches = ['--cache-sim=yes', '--D1=32768,2,64', '--LL=33554432,8,64', '--cachegrind-out-file=/dev/null'];
  const start = performance.now();
  const { stderr } = spawnSync('valgrind', ['--tool=cachegrind', ...caches, program, ...args], { encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  const count = (pattern: RegExp): number => Number(pattern.exec(stderr)?.[1].replaceAll(',', ''));
  const accesses = count(/D\s+refs:\s+([\d,]+)/);
  return { rate: accesses / seconds, misses: count(/D1\s+misses:\s+([\d,]+)/) / accesses };
}

function againstCachegrind(title: string, run: Run, args: string[], target: number): void {
  const missing = ['cc', 'valgrind'].find((command) => spawnSync(command, ['--version']).status !== 0);
  if (missing) {
    console.log(`\nSkipped the comparison with cachegrind: ${missing} is not installed.`);
    return;
  }
  const program = join(folderOf(ROOT), run.workload);
  output('cc', ['-O2', '-o', program, fileURLToPath(new URL(`${run.workload}.c`, import.meta.url))]);
  const rounds = Array.from({ length: ROUNDS }, () => ({
    theirs: underCachegrind(program, args),
    ours: simulate(run),
  }));
  const peer = median(rounds.map(({ theirs }) => theirs.rate));
  const ours = { ...rounds[0].ours, seconds: median(rounds.map((round) => round.ours.seconds)) };
  const row = (name: string, { report, seconds, peakBytes }: Outcome, isJudged: boolean): string[] => {
    const rate = report.accesses / seconds;
    const judged = isJudged ? verdict(rate >= target * peer) : '';
    return [name, percent(missRatio(report)), figure(rate / 1e6), figure(rate / peer), formatBytes(peakBytes), judged];
  };
  printTable(
    `${title}, exactly, on raccd-16 (target: ${target} times cachegrind)`,
    ['simulator', 'L1 misses', 'million accesses/s', 'ratio', 'peak memory', ''],
    [
      ['cachegrind', percent(rounds[0].theirs.misses), figure(peer / 1e6), '', '', ''],
      row('the release, one run', simulate(run, buildOf(RELEASE)), false),
      row('this build', ours, true),
    ],
  );
}

export async function stencil(): Promise<void> {
  againstCachegrind('Jacobi, 1536², 30 steps', jacobi(1536, 30, {}), ['1536', '30'], 1);
}

export async function gather(): Promise<void> {
  againstCachegrind(
    'A gather from an 8 MiB table',
    { workload: 'gather', params: { passes: 10 }, options: {} },
    ['10'],
    0.5,
  );
}

type Cost = Pick<Outcome, 'seconds' | 'peakBytes'>;

function printAgainstRelease(title: string, rows: [name: string, before: Cost, now: Cost][], target?: number): void {
  printTable(
    `${title}${target ? ` (target: ${target} times as fast)` : ''}`,
    ['run', 'release, s', 'now, s', 'speed-up', 'release, peak', 'now, peak', ''],
    rows.map(([name, before, now]) => [
      name,
      ...[before.seconds, now.seconds, before.seconds / now.seconds].map(figure),
      ...[before.peakBytes, now.peakBytes].map((bytes) => formatBytes(bytes)),
      target ? verdict(before.seconds >= target * now.seconds) : '',
    ]),
  );
}

/** The two builds take turns. */
function againstRelease(title: string, runs: Record<string, Run>, target?: number): void {
  const builds = [buildOf(RELEASE), ROOT];
  const rows = Object.entries(runs).map(([name, run]): [string, Cost, Cost] => {
    const rounds = Array.from({ length: ROUNDS }, () => builds.map((build) => simulate(run, build)));
    const [before, now] = builds.map((_, index) => ({
      seconds: median(rounds.map((round) => round[index].seconds)),
      peakBytes: median(rounds.map((round) => round[index].peakBytes)),
    }));
    return [name, before, now];
  });
  printAgainstRelease(title, rows, target);
}

export async function watching(): Promise<void> {
  const runs = { profile: jacobi(1024, 4, { profile: true }), check: jacobi(1024, 4, { check: true }) };
  againstRelease('Jacobi, 1024², 4 steps, on raccd-16', runs, 2);
}

export async function presets(): Promise<void> {
  againstRelease('Jacobi on other machines', {
    'origin-2000, 1536², 10 steps': jacobi(1536, 10, { machine: 'origin-2000' }),
    'multi-gpu-4, 1024², 4 steps': jacobi(1024, 4, { machine: 'multi-gpu-4' }),
  });
}

/** Leaves out the packed panels and the queue lock, which the release does not know. */
function asReleased({ workload, params: { product: _, ...params }, options }: Point): Point {
  return { workload, params, options: { ...options, set: { sampling: options.set?.sampling } } };
}

/** As many at a time as the host has cores, as `homenode reproduce` runs them. One round, since it takes minutes. */
export async function table3(): Promise<void> {
  const costs: Cost[] = [];
  for (const build of [buildOf(RELEASE), ROOT]) {
    const waiting = PROGRAMS.flatMap((program) =>
      PAPER_REGIMES.map((regime) => asReleased(pointOf(program, { regime }, false))),
    );
    let peakBytes = 0;
    const work = async (): Promise<void> => {
      for (let run = waiting.shift(); run; run = waiting.shift()) {
        const outcome = await simulateLater(run, build);
        peakBytes = Math.max(peakBytes, outcome.peakBytes);
      }
    };
    const seconds = await timed(() => Promise.all(Array.from({ length: availableParallelism() }, work)));
    costs.push({ seconds, peakBytes });
  }
  printAgainstRelease("Table 3's fifteen runs", [[`${availableParallelism()} at a time`, costs[0], costs[1]]], 3);
}
