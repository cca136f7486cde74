import type { Table } from '../../../report/study.js';
import type { Regime } from '../../../scheduling/policy/scheduling-policy.js';
import type { Measurement, Point } from '../common/measure.js';
import { MACHINE } from './traffic.js';

export const ALL_THREADS = 288;
const QUICK_SAMPLING = 2048;

/** NAFT's speed-up, then its change in DWB, DTC, control and total movement in percent. */
export type Table3Row = readonly [speedUp: number, dwb: number, dtc: number, control: number, total: number];

export interface Program {
  title: string;
  workload: string;
  params: Record<string, unknown>;
  /** One line in this many is simulated: a few million in all. */
  sampling: number;
  /** The changes that make the smaller version. */
  smaller: Record<string, unknown>;
  /** The changes that leave fewer tasks of the same size. */
  shorter: Record<string, unknown>;
  /** Whether the paper found most of the data in one module under DFT (section 6.4). */
  concentrated: boolean;
  table3: { dft: Table3Row; di: Table3Row };
}

export const PROGRAMS: readonly Program[] = [
  {
    title: 'Cholesky',
    workload: 'cholesky',
    params: { n: 59_136, tile: 768, product: 'packed' },
    sampling: 8192,
    smaller: { n: 18_432, tile: 384 },
    shorter: { n: 30_720 },
    concentrated: true,
    table3: { dft: [9.97, -94, -65, -63, -73], di: [2.66, -98, -89, -86, -91] },
  },
  {
    title: 'SMI',
    workload: 'smi',
    params: { n: 59_136, tile: 768, product: 'packed' },
    sampling: 8192,
    smaller: { n: 15_360, tile: 384 },
    shorter: { n: 21_504 },
    concentrated: true,
    table3: { dft: [6.76, -32, -30, -34, -31], di: [1.81, -74, -76, -72, -75] },
  },
  {
    title: 'Streamcluster',
    workload: 'streamcluster',
    params: {
      n: 7_200_000,
      chunk: 1_440_000,
      dimensions: 128,
      minCentres: 10,
      maxCentres: 20,
      candidates: 10,
      block: 5000,
    },
    sampling: 2048,
    smaller: { n: 1_440_000, candidates: 0 },
    shorter: { n: 1_440_000, candidates: 0 },
    concentrated: true,
    table3: { dft: [3.14, 137, 63, -23, 26], di: [1.91, 233, -29, -27, -25] },
  },
  {
    title: 'Jacobi',
    workload: 'jacobi',
    params: { n: 20_000, rows: 6400 * 800, block: 800, iterations: 3 },
    sampling: 32768,
    smaller: { rows: 576 * 100, block: 100, iterations: 2 },
    shorter: { rows: 1152 * 800, iterations: 2 },
    concentrated: false,
    table3: { dft: [4.46, -99, -99, -99, -99], di: [4.57, -99, -99, -99, -99] },
  },
  {
    title: 'Integral histogram',
    workload: 'integral-histogram',
    params: { n: 65_536, block: 512, bins: 32 },
    sampling: 16384,
    smaller: { n: 16_384, block: 256 },
    shorter: { n: 24_576 },
    concentrated: true,
    table3: { dft: [6.19, -99, -99, -99, -99], di: [3.15, -99, -99, -99, -99] },
  },
];

export const SMALLER_VERSIONS = PROGRAMS.map(({ title, smaller }) => `${title} ${describeParams(smaller)}`).join('; ');

/** The paper's runtime, Nanos++, keeps idle workers polling a locked queue. homenode's own lets them sleep. */
export const PAPER_RUNTIME = { 'runtime.winner': 'nearest', 'runtime.lock': 'spin' };

export interface Variant {
  regime: Regime;
  threads?: number;
  params?: Record<string, unknown>;
  coherence?: 'full' | 'raccd';
  set?: Record<string, unknown>;
  /** Runs the smaller version, one line in this many. */
  smallerSampling?: number;
  /** Simulates this many times fewer lines. */
  thinning?: number;
  seed?: number;
}

/** The measurement of a program in one variant. */
export type Runs = (program: Program, variant: Variant) => Measurement;

/** Some of the study's tables. */
export type Part = (runs: Runs, quick: boolean) => Table[];

export function pointOf(program: Program, variant: Variant, quick: boolean): Point {
  const { regime, threads = ALL_THREADS, coherence = 'full', thinning = 1, seed } = variant;
  const smallerSampling = quick ? QUICK_SAMPLING : variant.smallerSampling;
  // Fewer threads leave each a larger share of the shrunk caches, which allows a thinner sample.
  const sampling = smallerSampling ?? program.sampling * (threads < ALL_THREADS ? Math.max(thinning, 2) : thinning);
  return {
    workload: program.workload,
    params: { ...program.params, ...(smallerSampling && program.smaller), ...variant.params },
    options: {
      machine: MACHINE,
      fidelity: 'footprint',
      regime,
      workers: threads,
      coherence,
      set: { ...PAPER_RUNTIME, sampling, ...variant.set },
      ...(seed !== undefined && { seed }),
    },
  };
}

export function describeParams(params: Record<string, unknown>): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}
