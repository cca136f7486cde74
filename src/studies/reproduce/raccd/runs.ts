import { isRough } from '../../../report/sampling.js';
import type { SimulatedRunReport } from '../../../runtime/report.js';
import { measure, type Point } from '../common/measure.js';

/** Where a process finds `runSeries`. */
export const RUNS_MODULE = import.meta.url;

/** Table II. Block sizes are not published, and are the workloads' defaults. */
export const PROGRAMS = {
  CG: { workload: 'cg', params: { n: 96, iterations: 3 } },
  Gauss: { workload: 'gauss-seidel', params: { n: 1536, iterations: 10 } },
  Histo: { workload: 'integral-histogram', params: { n: 1000, bins: 50 } },
  Jacobi: { workload: 'jacobi', params: { n: 1536, iterations: 10 } },
  JPEG: { workload: 'jpeg', params: { width: 2992, height: 2000 } },
  Kmeans: { workload: 'kmeans', params: { n: 150_000, dimensions: 30, clusters: 6, iterations: 3 } },
  KNN: { workload: 'knn', params: { n: 16_384, queries: 8192, dimensions: 4, classes: 4 } },
  MD5: { workload: 'md5', params: { buffers: 128, size: 512 * 1024 } },
  RedBlack: { workload: 'red-black', params: { n: 1536, iterations: 10 } },
};

export type ProgramName = keyof typeof PROGRAMS;
export const PROGRAM_NAMES = Object.keys(PROGRAMS) as ProgramName[];

export const MODES = { full: 'Full', pt: 'PT', raccd: 'RaCCD' } as const;
export type Mode = keyof typeof MODES;
export const MODE_KEYS = Object.keys(MODES) as Mode[];
export const RATIOS = [1, 2, 4, 8, 16, 64, 256];

/** These only sweep their data, which a footprint describes fully. Exactly, they would take over a third of the time. */
export const SWEEPING: readonly ProgramName[] = ['KNN', 'MD5'];

export type Variant = readonly [coherence: Mode | 'raccd+adr', ratio: number, ncrtLatency?: number];

export const ADR: Variant = ['raccd+adr', 1];

export function nameOf([coherence]: Variant): string {
  return coherence === 'raccd+adr' ? 'RaCCD with ADR' : MODES[coherence];
}

/** One way to run a program, at any variant. */
export interface Method {
  /** One line in how many is simulated, at footprint fidelity; undefined for an exact run. */
  readonly sampling?: number | undefined;
  readonly seed?: number;
  readonly set?: Readonly<Record<string, unknown>>;
}

export interface Series {
  readonly program: ProgramName;
  readonly method: Method;
  readonly variants: readonly Variant[];
}

/** What the paper measures. Runs start cold, so a report holds the computation alone. */
export type Counts = ReturnType<typeof countsOf>;

export interface Run {
  readonly counts: Counts;
  readonly isRough: boolean;
}

function countsOf({ cycles, directory, llc, traffic, cores, deactivation }: SimulatedRunReport) {
  return {
    cycles,
    accesses: directory.accesses,
    evictions: directory.evictions,
    energy: directory.energy ?? Number.NaN,
    occupancy: directory.occupancy ?? Number.NaN,
    llcHits: llc?.hits ?? Number.NaN,
    llcMisses: llc?.misses ?? Number.NaN,
    byteHops: traffic.byteHops,
    writebacks: cores.reduce((sum, { writebacks }) => sum + writebacks, 0),
    neverCoherent: deactivation ? deactivation.nonCoherentLines / deactivation.lines : 0,
  };
}

export function pointOf(program: ProgramName, [coherence, ratio, latency]: Variant, method: Method): Point {
  const { sampling, seed = 1 } = method;
  const set = {
    ...method.set,
    'directory.ratio': ratio,
    ...(latency !== undefined && { 'ncrt.latency': latency }),
    ...(sampling && { sampling }),
  };
  const fidelity = sampling ? 'footprint' : 'exact';
  return {
    ...PROGRAMS[program],
    cold: true,
    options: { machine: 'raccd-16', regime: 'dft', fidelity, coherence, seed, set },
  };
}

export async function runOf(point: Point): Promise<Run> {
  const { after } = await measure(point);
  return { counts: countsOf(after), isRough: isRough(after) };
}

/**
 * A run for each variant. A directory that never evicted would not do so with more sets either, so such a run is also
 * that of every larger directory, but for the two figures that go by its size.
 */
export async function runSeries({ program, method, variants }: Series): Promise<Run[]> {
  const runs: Run[] = [];
  const roomy = new Map<string, { ratio: number; run: Run }>();
  for (const [index, variant] of [...variants.entries()].sort((a, b) => b[1][1] - a[1][1])) {
    const [coherence, ratio, latency] = variant;
    const key = `${coherence} ${latency}`;
    const known = roomy.get(key);
    runs[index] = known ? enlarged(known.run, known.ratio / ratio) : await runOf(pointOf(program, variant, method));
    if (runs[index].counts.evictions === 0 && coherence !== 'raccd+adr') roomy.set(key, { ratio, run: runs[index] });
  }
  return runs;
}

function enlarged({ counts, isRough }: Run, times: number): Run {
  return {
    counts: { ...counts, energy: counts.energy * Math.sqrt(times), occupancy: counts.occupancy / times },
    isRough,
  };
}
