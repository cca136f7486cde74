import type { Coherence } from '../../../machine/policies/coherence/registry.js';
import { mean, percentChange } from '../common/comparison.js';
import { cyclesOf, type Measurement, type Point } from '../common/measure.js';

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
/** Those for which the paper quotes a figure, apart from one hit rate at 1:4. */
export const RATIOS = [1, 2, 8, 64, 256];
/** The paper's cost, in percent, of each NCRT latency over none. */
export const NCRT_COSTS = { 1: 0.1, 2: 0.5, 3: 0.7, 5: 1.2, 10: 3.5 };
export const SAMPLING = 32;
export const KNN_SAMPLING = 16;

export type Variant = readonly [coherence: Coherence, ratio: number, ncrtLatency?: number];

export const BASELINE: Variant = ['full', 1];
export const VARIANTS: readonly Variant[] = [
  ...MODE_KEYS.flatMap((mode) => RATIOS.map((ratio): Variant => [mode, ratio])),
  ['full', 4],
  ['raccd+adr', 1],
  ...[0, ...Object.keys(NCRT_COSTS)].map((latency): Variant => ['raccd', 1, Number(latency)]),
];

/** One line in how many a run simulates, at footprint fidelity; undefined for an exact run. */
function samplingOf(program: ProgramName, [, , ncrtLatency]: Variant, quick: boolean): number | undefined {
  if (quick || ncrtLatency !== undefined) return SAMPLING;
  // KNN only sweeps its training set, which a footprint describes fully; exactly, it takes a third of the study's time.
  return program === 'KNN' ? KNN_SAMPLING : undefined;
}

export function pointOf(program: ProgramName, variant: Variant, quick: boolean): Point {
  const [coherence, ratio, ncrtLatency = 1] = variant;
  const sampling = samplingOf(program, variant, quick);
  const set = {
    'directory.ratio': ratio,
    ...(coherence.startsWith('raccd') && { 'ncrt.latency': ncrtLatency }),
    ...(sampling && { sampling }),
  };
  const fidelity = sampling ? 'footprint' : 'exact';
  return {
    ...PROGRAMS[program],
    cold: true,
    options: { machine: 'raccd-16', regime: 'dft', fidelity, coherence, set },
  };
}

/** A figure of one program. */
export type Metric = (program: ProgramName) => number;

export function meanOf(metric: Metric): number {
  return mean(PROGRAM_NAMES.map(metric));
}

/** The paper's measures, in percent. Runs start cold, so a report holds the computation alone. */
export class Metrics {
  constructor(readonly run: (program: ProgramName, variant: Variant) => Measurement) {}

  slowdown(variant: Variant, base = BASELINE): Metric {
    return this.change(variant, base, cyclesOf);
  }

  directoryAccesses(variant: Variant): Metric {
    const change = this.change(variant, BASELINE, ({ after }) => after.directory.accesses);
    return (program) => 100 + change(program);
  }

  trafficGrowth(mode: Mode, ratio: number): Metric {
    return this.change([mode, ratio], [mode, 1], ({ after }) => after.traffic.byteHops);
  }

  energySaved(variant: Variant, base = BASELINE): Metric {
    const change = this.change(variant, base, ({ after }) => after.directory.energy ?? Number.NaN);
    return (program) => -change(program);
  }

  llcHitRate(variant: Variant): Metric {
    return (program) => {
      const { hits = 0, misses = 0 } = this.run(program, variant).after.llc ?? {};
      return (100 * hits) / (hits + misses);
    };
  }

  occupancy(mode: Mode): Metric {
    return (program) => 100 * (this.run(program, [mode, 1]).after.directory.occupancy ?? Number.NaN);
  }

  neverCoherent(mode: Mode): Metric {
    return (program) => {
      const { deactivation } = this.run(program, [mode, 1]).after;
      return deactivation ? (100 * deactivation.nonCoherentLines) / deactivation.lines : 0;
    };
  }

  private change(variant: Variant, base: Variant, of: (run: Measurement) => number): Metric {
    return (program) => percentChange(of(this.run(program, variant)), of(this.run(program, base)));
  }
}
