/** Which runs the study makes, and how its figures and their error bars come from them. */
import { type Range, rangeOf } from '../common/comparison.js';
import { RoughReads } from '../common/rough.js';
import type { StudyContext } from '../common/study.js';
import { BASELINE, Metrics } from './metrics.js';
import {
  ADR,
  type Counts,
  type Method,
  MODE_KEYS,
  type Mode,
  PROGRAM_NAMES,
  type ProgramName,
  RATIOS,
  RUNS_MODULE,
  type Run,
  type Series,
  SWEEPING,
  type Variant,
} from './runs.js';

/** One line in how many is simulated: of a sweeping program, for the NCRT's latency, and for error bars or a quick study. */
export const SWEEP_SAMPLING = 16;
export const SAMPLING = 32;
export const THIN_SAMPLING = 64;

const at = (mode: Mode, ...ratios: number[]): Variant[] => ratios.map((ratio) => [mode, ratio]);
const LATENCIES = [0, 1, 2, 3, 5, 10].map((latency): Variant => ['raccd', 1, latency]);
/** Those of which the paper quotes a mean. */
const QUOTED = [...at('full', 1, 2, 4, 256), ...at('pt', 1, 8, 256), ...at('raccd', 1, 8, 64, 256), ADR, ...LATENCIES];

const THIN: Method = { sampling: THIN_SAMPLING };
const REPEATS: readonly Method[] = [THIN, { ...THIN, seed: 2 }];

export const STACK_AND_CODE = 'Stack and code';
/** The other choices that the paper leaves open. Each is tried on a thin sample. */
const SAMPLED_CHOICES = {
  'No overlap of hits': { 'l1.overlap': 1 },
  'A stream prefetcher': { 'prefetch.kind': 'stream' },
  'Memory in 50 cycles': { 'memory.latency': 50 },
};

function usualMethod(program: ProgramName, [, , latency]: Variant, quick: boolean): Method {
  if (quick) return THIN;
  if (latency !== undefined) return { sampling: SAMPLING };
  return SWEEPING.includes(program) ? { sampling: SWEEP_SAMPLING } : {};
}

function withStackAndCode(program: ProgramName): Method {
  return { sampling: SWEEPING.includes(program) ? 1 : undefined, set: { 'runtime.stack': true, 'runtime.code': true } };
}

export function plan(quick: boolean): Series[] {
  return PROGRAM_NAMES.flatMap((program) => {
    const series = (method: Method, variants: readonly Variant[]): Series => ({ program, method, variants });
    const groups = [...MODE_KEYS.map((mode) => at(mode, ...RATIOS)), [ADR], LATENCIES];
    if (quick) return [series(THIN, groups.flat())];
    return [
      ...groups.map((variants) => series(usualMethod(program, variants[0], quick), variants)),
      series(withStackAndCode(program), [BASELINE, ...at('raccd', 1, 256)]),
      series(THIN, QUOTED),
      series(REPEATS[1], SWEEPING.includes(program) ? QUOTED : LATENCIES),
      ...Object.values(SAMPLED_CHOICES).map((set) => series({ ...THIN, set }, QUOTED)),
    ];
  });
}

const keyOf = (program: ProgramName, variant: Variant, method: Method): string =>
  JSON.stringify([program, variant, method]);

export class Results {
  readonly usual: Metrics;
  /** With another seed or another K for the runs that are sampled. An exact run on this machine draws no lots. */
  readonly repeats: readonly Metrics[];
  readonly choices: ReadonlyMap<string, Metrics>;
  readonly rough = new RoughReads();

  private constructor(
    private readonly runs: ReadonlyMap<string, Run>,
    quick: boolean,
  ) {
    const usual = (program: ProgramName, variant: Variant): Counts | undefined =>
      this.read(program, variant, usualMethod(program, variant, quick), 'figures');
    const repeat = (method: Method): Metrics =>
      new Metrics((program, variant) =>
        usualMethod(program, variant, quick).sampling ? this.read(program, variant, method) : usual(program, variant),
      );
    const choice = (set: Method['set']): Metrics =>
      new Metrics((program, variant) =>
        carriedOver(
          usual(program, variant),
          this.read(program, variant, THIN),
          this.read(program, variant, { ...THIN, set }),
        ),
      );
    const stackAndCode = new Metrics((program, variant) => this.read(program, variant, withStackAndCode(program)));
    const sampled = Object.entries(SAMPLED_CHOICES).map(([name, set]) => [name, choice(set)] as const);
    this.usual = new Metrics(usual);
    this.repeats = quick ? [] : REPEATS.map(repeat);
    this.choices = new Map(quick ? [] : [[STACK_AND_CODE, stackAndCode], ...sampled]);
  }

  static async measure({ quick, map }: StudyContext): Promise<Results> {
    const all = plan(quick);
    const measured = await map<Run[]>({ module: RUNS_MODULE, name: 'runSeries' }, all);
    const entries = all.flatMap(({ program, method, variants }, i) =>
      variants.map((variant, j) => [keyOf(program, variant, method), measured[i][j]] as const),
    );
    return new Results(new Map(entries), quick);
  }

  /** The range of a figure over the usual runs and those others that have it. Undefined if none has. */
  range(figure: (metrics: Metrics) => number, others: Iterable<Metrics>): Range | undefined {
    const values = [...others].map(figure).filter(Number.isFinite);
    return values.length > 0 ? rangeOf([figure(this.usual), ...values]) : undefined;
  }

  private read(
    program: ProgramName,
    variant: Variant,
    method: Method,
    use: keyof RoughReads = 'ranges',
  ): Counts | undefined {
    const run = this.runs.get(keyOf(program, variant, method));
    if (run?.isRough) this.rough[use].add(program);
    return run?.counts;
  }
}

/** Changes each count of the usual run by the factor by which a choice changed it in a sample. */
function carriedOver(
  usual: Counts | undefined,
  before: Counts | undefined,
  after: Counts | undefined,
): Counts | undefined {
  if (!usual || !before || !after) return undefined;
  const counts = { ...usual };
  for (const name of Object.keys(counts) as (keyof Counts)[]) {
    if (before[name] > 0 && after[name] > 0) counts[name] *= after[name] / before[name];
  }
  // These two are shares.
  return { ...counts, occupancy: Math.min(1, counts.occupancy), neverCoherent: Math.min(1, counts.neverCoherent) };
}
