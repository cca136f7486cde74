import { mean, percentChange } from '../common/comparison.js';
import { type Counts, type Mode, PROGRAM_NAMES, type ProgramName, type Variant } from './runs.js';

export const BASELINE: Variant = ['full', 1];

/** A figure of one program. */
export type Metric = (program: ProgramName) => number;

export function meanOf(metric: Metric): number {
  return mean(PROGRAM_NAMES.map(metric));
}

export type Subject = ProgramName | 'Mean';
export const SUBJECTS: readonly Subject[] = [...PROGRAM_NAMES, 'Mean'];

export function valueFor(subject: Subject, metric: Metric): number {
  return subject === 'Mean' ? meanOf(metric) : metric(subject);
}

/** The paper's measures, in percent. One that rests on a run which was not made is NaN. */
export class Metrics {
  constructor(readonly counts: (program: ProgramName, variant: Variant) => Counts | undefined) {}

  slowdown(variant: Variant, base = BASELINE): Metric {
    return this.change('cycles', variant, base);
  }

  directoryAccesses(variant: Variant): Metric {
    return this.share('accesses', variant);
  }

  energy(variant: Variant): Metric {
    return this.share('energy', variant);
  }

  energySaved(variant: Variant, base = BASELINE): Metric {
    return (program) => -this.change('energy', variant, base)(program);
  }

  trafficGrowth([coherence, ratio]: Variant): Metric {
    return this.change('byteHops', [coherence, ratio], [coherence, 1]);
  }

  writebackGrowth(mode: Mode): Metric {
    return this.change('writebacks', [mode, 1], BASELINE);
  }

  llcHitRate(variant: Variant): Metric {
    return (program) => {
      const hits = this.count('llcHits', program, variant);
      return (100 * hits) / (hits + this.count('llcMisses', program, variant));
    };
  }

  occupancy(mode: Mode): Metric {
    return (program) => 100 * this.count('occupancy', program, [mode, 1]);
  }

  neverCoherent(mode: Mode): Metric {
    return (program) => 100 * this.count('neverCoherent', program, [mode, 1]);
  }

  private share(name: keyof Counts, variant: Variant): Metric {
    return (program) => 100 + this.change(name, variant, BASELINE)(program);
  }

  private change(name: keyof Counts, variant: Variant, base: Variant): Metric {
    return (program) => {
      const [value, before] = [variant, base].map((each) => this.count(name, program, each));
      return value === before ? 0 : percentChange(value, before);
    };
  }

  private count(name: keyof Counts, program: ProgramName, variant: Variant): number {
    return this.counts(program, variant)?.[name] ?? Number.NaN;
  }
}
