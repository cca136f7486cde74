/** METRIC's measures of how regular each reference's addresses are. */

import { RUNTIME_REF, type Site } from '../events/program.js';

const SHORTEST_REGULAR_RUN = 3;
const COMMONEST_LISTED = 8;

export interface Histogram {
  readonly distinct: number;
  /** The commonest values first; `share` is of all regular runs. */
  readonly commonest: readonly { readonly value: number; readonly runs: number; readonly share: number }[];
}

/** A run is an RSD: successive addresses of one ref on one core, a constant stride apart. Three make it regular. */
export interface RefStream {
  /** Such as `x[i]_Read_3`. */
  readonly ref: string;
  readonly site?: Site;
  readonly accesses: number;
  /** Accesses in regular runs. */
  readonly predictable: number;
  readonly regularity: number;
  /** Of regular runs; 0 if there is none. */
  readonly meanLength: number;
  readonly lengths: Histogram;
  /** In bytes. */
  readonly strides: Histogram;
}

/** The run that one ref is in on one core. Its second address sets its stride. */
class Run {
  last = Number.NaN;
  stride = Number.NaN;
  length = 0;
}

class Tally {
  accesses = 0;
  predictable = 0;
  runs = 0;
  readonly lengths = new Map<number, number>();
  readonly strides = new Map<number, number>();
  readonly byCore: (Run | undefined)[] = [];

  add(core: number, address: number): void {
    this.byCore[core] ??= new Run();
    const run = this.byCore[core];
    if (run.length > 1 && address - run.last !== run.stride) this.end(run);
    run.stride = address - run.last;
    run.last = address;
    run.length++;
  }

  end(run: Run): void {
    const { length, stride } = run;
    run.length = 0;
    this.accesses += length;
    if (length < SHORTEST_REGULAR_RUN) return;
    this.predictable += length;
    this.runs++;
    this.lengths.set(length, (this.lengths.get(length) ?? 0) + 1);
    this.strides.set(stride, (this.strides.get(stride) ?? 0) + 1);
  }

  histogram(counts: ReadonlyMap<number, number>): Histogram {
    const commonest = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, COMMONEST_LISTED);
    return {
      distinct: counts.size,
      commonest: commonest.map(([value, runs]) => ({ value, runs, share: runs / this.runs })),
    };
  }
}

export class StreamMetrics {
  private readonly tallies = new Map<number, Tally>();

  add(core: number, ref: number, address: number): void {
    let tally = this.tallies.get(ref);
    if (!tally) {
      tally = new Tally();
      this.tallies.set(ref, tally);
    }
    tally.add(core, address);
  }

  /** Ends every run. The busiest refs come first. */
  finish(siteOf: (id: number) => Site | undefined): RefStream[] {
    const streams = [...this.tallies].map(([ref, tally]) => {
      for (const run of tally.byCore) if (run) tally.end(run);
      const { accesses, predictable, runs } = tally;
      const site = ref === RUNTIME_REF ? undefined : siteOf(ref >> 1);
      return {
        ref: ref === RUNTIME_REF ? '(runtime)' : `${site?.text ?? '(any)'}_${ref & 1 ? 'Write' : 'Read'}_${ref >> 1}`,
        ...(site && { site }),
        accesses,
        predictable,
        regularity: predictable / accesses,
        meanLength: runs === 0 ? 0 : predictable / runs,
        lengths: tally.histogram(tally.lengths),
        strides: tally.histogram(tally.strides),
      };
    });
    return streams.sort((a, b) => b.accesses - a.accesses);
  }
}
