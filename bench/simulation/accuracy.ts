import { createRuntime } from 'homenode';
import type { SimulatedRunReport } from '../../src/runtime/report.js';
import { printTable, verdict } from '../support/table.js';
import { type DrawnCase, drawCase, FAMILY_NAMES } from './drawn-programs.js';
import { bytesOf, percent, type Run, simulate } from './simulate.js';

/** `bullion-s` with smaller caches, so that a problem that can still run unsampled overflows them. */
const MACHINE = { machine: 'bullion-s', set: { 'l1.size': '8KiB', 'l2.size': '16KiB', 'llc.size': '2880KiB' } };

const MEASURES: Record<string, (report: SimulatedRunReport) => number> = {
  'all traffic': ({ traffic }) => bytesOf(traffic.total),
  'between modules': ({ traffic }) => bytesOf(traffic.interModule.incoming),
  'memory reads': ({ memory }) => memory.local + memory.remote,
  cycles: ({ cycles }) => cycles,
};

const MOVEMENT = Object.values(MEASURES).slice(0, -1);

type Way = [options: object, set: object];
type Case = [workload: string, regime: string, params: object];

const JACOBI = { n: 256, rows: 288 * 64, block: 64, iterations: 1 };
const STREAM = { n: 288 * 2 ** 13, block: 2 ** 13, iterations: 1 };
const CHOLESKY = { n: 2304, tile: 192 };

/** The same run with slightly other timing. How far that moves it is the noise of its schedule. */
function shift([options, set]: Way): Way {
  return [options, { ...set, quantum: 90 }];
}

/** Prints how far the second way of running each case is from the first. Time is shown, but not judged. */
function compare(title: string, bound: number, cases: readonly Case[], ways: readonly Way[]): void {
  const rows = cases.map(([workload, regime, params]) => {
    const [reference, report, shifted] = [...ways, shift(ways[0])].map(([options, set]) => {
      const run: Run = {
        workload,
        params,
        options: { ...MACHINE, regime, ...options, set: { ...MACHINE.set, ...set } },
      };
      return simulate(run).report;
    });
    const errors = Object.values(MEASURES).map((measure) => measure(report) / measure(reference) - 1);
    const noise = MOVEMENT.map((measure) => Math.abs(measure(shifted) / measure(reference) - 1));
    const holds = errors.slice(0, -1).every((error) => Math.abs(error) <= bound);
    const estimate = report.sampling?.error?.interModule;
    const sampling = estimate === undefined ? '' : `${report.sampling?.factor}, ±${percent(estimate)}`;
    const doubts = report.sampling?.doubts?.join(' ') ?? '';
    return [
      `${workload}, ${regime}`,
      ...errors.map(percent),
      percent(Math.max(...noise)),
      sampling,
      doubts,
      verdict(holds),
    ];
  });
  printTable(
    `${title} (target: movement within ${percent(bound)})`,
    ['case', ...Object.keys(MEASURES), 'schedule noise', 'K, its estimate', 'its doubts', ''],
    rows,
  );
}

/** The limits of the report's doubts were chosen on the cases before these. HOMENODE_BENCH_CASES=400-519 picks others. */
const DRAWN = '200-319';
const PROMISE = 0.05;

const TRAFFIC: ((report: SimulatedRunReport) => number)[] = [
  ({ traffic }) => bytesOf(traffic.total),
  ({ traffic }) => bytesOf(traffic.interNode),
  ({ traffic }) => bytesOf(traffic.interModule.incoming),
];

async function runDrawn({ options, program }: DrawnCase, sampling: number): Promise<SimulatedRunReport> {
  const rt = await createRuntime({ ...options, set: { ...options.set, sampling } });
  await program(rt);
  await rt.taskwait();
  await rt.close();
  return rt.report() as SimulatedRunReport;
}

interface Trial {
  readonly drawn: DrawnCase;
  readonly time: number;
  readonly traffic: number;
  /** The larger error of the traffic between nodes and between modules. */
  readonly crossing: number;
  readonly isPromised: boolean;
}

async function trial(drawn: DrawnCase): Promise<Trial> {
  const [whole, sampled] = [await runDrawn(drawn, 1), await runDrawn(drawn, drawn.factor)];
  const errorOf = (measure: (report: SimulatedRunReport) => number): number =>
    measure(sampled) === measure(whole) ? 0 : Math.abs(measure(sampled) / measure(whole) - 1);
  const [traffic, ...crossing] = TRAFFIC.map(errorOf);
  const isPromised = sampled.sampling?.doubts?.length === 0;
  return { drawn, time: errorOf(MEASURES.cycles), traffic, crossing: Math.max(...crossing), isPromised };
}

function trialRow(name: string, trials: readonly Trial[]): string[] {
  const worst = ({ time, traffic, crossing }: Trial): number => Math.max(time, traffic, crossing);
  const promised = trials.filter(({ isPromised }) => isPromised);
  const spread = (errors: number[]): string =>
    `${percent(errors.sort((a, b) => a - b)[errors.length >> 1])}, ${percent(Math.max(...errors))}`;
  return [
    name,
    String(trials.length),
    spread(trials.map(({ time }) => time)),
    spread(trials.map(({ traffic }) => traffic)),
    percent(Math.max(...trials.map(({ crossing }) => crossing))),
    String(trials.filter((each) => worst(each) <= PROMISE).length),
    String(promised.length),
    promised.length > 0 ? percent(Math.max(...promised.map(worst))) : '-',
    verdict(promised.every((each) => worst(each) <= PROMISE)),
  ];
}

export async function sampledDrawnPrograms(): Promise<void> {
  const range = process.env.HOMENODE_BENCH_CASES ?? DRAWN;
  const [first, last] = /^(\d+)-(\d+)$/.exec(range)?.slice(1).map(Number) ?? [];
  if (!(first <= last)) throw new Error(`HOMENODE_BENCH_CASES must be a range such as ${DRAWN}; got "${range}"`);
  const trials: Trial[] = [];
  for (let number = first; number <= last; number++) trials.push(await trial(drawCase(number)));
  const machines = [...new Set(trials.map(({ drawn }) => drawn.machine))];
  const rows = [...FAMILY_NAMES, ...machines].flatMap((name) => {
    const own = trials.filter(({ drawn }) => drawn.family === name || drawn.machine === name);
    return own.length > 0 ? [trialRow(name, own)] : [];
  });
  printTable(
    `Drawn cases ${range}, sampled against unsampled (target: no promised run is off by more than 5%)`,
    ['', 'cases', 'time: median, worst', 'all traffic', 'crossing: worst', 'within 5%', 'promised', 'their worst', ''],
    [...rows, trialRow('all', trials)],
  );
}

export async function sampledAgainstWhole(): Promise<void> {
  const footprint = { fidelity: 'footprint' };
  const cases: Case[] = [
    ['jacobi', 'naft', JACOBI],
    ['jacobi', 'di', JACOBI],
    ['stream', 'dft', STREAM],
    ['cholesky', 'naft', CHOLESKY],
    ['cholesky', 'di', CHOLESKY],
  ];
  compare('sampling=auto against sampling=1', 0.03, cases, [
    [footprint, { sampling: 1 }],
    [footprint, { sampling: 'auto' }],
  ]);
}

export async function footprintAgainstExact(): Promise<void> {
  const cases: Case[] = [
    ['jacobi', 'naft', JACOBI],
    ['jacobi', 'di', JACOBI],
    ['stream', 'dft', STREAM],
  ];
  compare('Footprint fidelity against exact', 0.1, cases, [
    [{ fidelity: 'exact' }, {}],
    [{ fidelity: 'footprint' }, { sampling: 1 }],
  ]);
}
