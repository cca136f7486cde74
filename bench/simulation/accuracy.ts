import type { SimulatedRunReport } from '../../src/runtime/report.js';
import { printTable, verdict } from '../support/table.js';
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
    return [`${workload}, ${regime}`, ...errors.map(percent), percent(Math.max(...noise)), sampling, verdict(holds)];
  });
  printTable(
    `${title} (target: movement within ${percent(bound)})`,
    ['case', ...Object.keys(MEASURES), 'schedule noise', 'K, its estimate', ''],
    rows,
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
