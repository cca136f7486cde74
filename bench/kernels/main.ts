// Kernels beside the same work in C: npm run bench -- kernels [cholesky] [engines] [loops] [overhead]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeHost, medians, output } from '../support/measure.js';
import { figure, printTable, runSections, verdict } from '../support/table.js';
import { PROGRAMS } from './loops.mjs';

type Pair = [seconds: number, check: number];

const WORKERS = 2;
const ROUNDS = 7;
const [N, TILE] = [3072, 256];

const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'homenode-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));

function inC(name: string, library: string): (...args: (string | number)[]) => Pair {
  const program = join(folder, name);
  output('gcc', ['-O3', '-march=native', '-ffp-contract=off', '-fopenmp', here(`${name}.c`), '-o', program, library]);
  return (...args) => JSON.parse(output(program, args.map(String), { OMP_NUM_THREADS: String(WORKERS) }));
}

function ours(name: string, options: object, ...args: unknown[]): Pair {
  const request = JSON.stringify([name, { workers: WORKERS, ...options }, ...args]);
  return JSON.parse(output(process.execPath, [here('one-run.mjs'), request]));
}

/** Median seconds. All runs must agree on their check figure, to this relative tolerance. */
function race(rounds: number, tolerance: number, contenders: readonly (() => Pair)[]): Promise<number[]> {
  let expected: number | undefined;
  const checked = contenders.map((run) => (): number => {
    const [seconds, check] = run();
    expected ??= check;
    if (!(Math.abs(check - expected) <= tolerance * expected))
      throw new Error(`results differ: ${check} and ${expected}`);
    return seconds;
  });
  return medians(rounds, checked);
}

const gflops = (seconds: number): string => figure(N ** 3 / 3e9 / seconds);
const factor = (blas: string) => (): Pair => ours('cholesky', { blas }, N, TILE);

async function cholesky(): Promise<void> {
  const c = inC('cholesky', '-lopenblas');
  const times = await race(ROUNDS, 1e-12, [factor('system'), () => c('tasks', N, TILE), () => c('dpotrf', N)]);
  const names = ['homenode, system', 'C, OpenMP tasks over OpenBLAS', "OpenBLAS's threaded dpotrf"];
  printTable(
    `Cholesky, ${N} rows in tiles of ${TILE} (median of ${ROUNDS})`,
    ['', 'GFLOP/s', 'homenode ÷ it'],
    names.map((name, i) => [name, gflops(times[i]), figure(times[i] / times[0])]),
  );
  console.log(`\nAt least 0.95 times OpenMP tasks: ${verdict(times[1] / times[0] >= 0.95)}`);
}

async function engines(): Promise<void> {
  const [wasm, js] = await race(3, 1e-12, [factor('wasm'), factor('js')]);
  const rows = [
    ['wasm', gflops(wasm), figure(js / wasm)],
    ['js', gflops(js), figure(1)],
  ];
  printTable('The same without a library (median of 3)', ['', 'GFLOP/s', '÷ js'], rows);
  console.log(`\nwasm at least 2.5 times js: ${verdict(js / wasm >= 2.5)}`);
}

async function loops(): Promise<void> {
  const c = inC('loops', '-lm');
  const [rows, ratios]: [string[][], number[]] = [[], []];
  for (const [name, { title, sizes, sweeps }] of Object.entries(PROGRAMS)) {
    const [native, peer] = await race(ROUNDS, 0, [() => ours('loops', {}, name, 1), () => c(name, sweeps, ...sizes)]);
    const plain = 10 * ours('loops', { native: false }, name, 0.1)[0];
    ratios.push(peer / native);
    rows.push([
      title,
      ...[peer, native].map((seconds) => figure((1000 * seconds) / sweeps)),
      figure(peer / native),
      figure(peer / plain),
    ]);
  }
  const header = ['', 'C, ms a sweep', 'native, ms', 'native ÷ C, speed', 'JavaScript ÷ C (one run)'];
  printTable(`Plain loops on ${WORKERS} workers (median of ${ROUNDS})`, header, rows);
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  console.log(`\nGeometric mean ${figure(mean)}, at least 0.9: ${verdict(mean >= 0.9)}`);
  console.log(`None below 0.7: ${verdict(Math.min(...ratios) >= 0.7)}`);
}

async function overhead(): Promise<void> {
  ours('overhead', {}, true);
  const of = (part: number): Promise<number[]> =>
    medians(
      ROUNDS,
      [false, true].map((isNative) => (): number => ours('overhead', {}, isNative)[part]),
    );
  const [startUp, task] = [await of(0), await of(1)];
  const row = (name: string, [plain, native]: number[], unit: number): string[] => [
    name,
    ...[plain, native, native - plain].map((seconds) => figure(seconds * unit)),
  ];
  printTable(
    `What a cached native kernel adds (median of ${ROUNDS})`,
    ['', 'plain', 'native', 'added'],
    [row('Start-up, ms', startUp, 1e3), row('A task of one element, µs', task, 1e6)],
  );
  console.log(`\nAt most 100 ms at start-up: ${verdict(startUp[1] - startUp[0] <= 0.1)}`);
  console.log(`At most 2 µs a task: ${verdict(task[1] - task[0] <= 2e-6)}`);
}

console.log(describeHost());
await runSections({ cholesky, engines, loops, overhead });
