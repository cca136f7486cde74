/** Other ways to run the study, from which its error bars come. */
import { type Figure, rangeOf } from '../common/comparison.js';
import type { Runs } from './programs.js';

export interface Setting {
  name: string;
  set?: Record<string, unknown>;
  /** By workload. */
  params?: Record<string, Record<string, unknown>>;
  seed?: number;
  /** Simulates this many times fewer lines than Table 3; by default half as many. */
  thinning?: number;
}

/** What the other settings are to be compared with. */
export const UNCHANGED: Setting = { name: 'Nothing' };
const REPEATS: readonly Setting[] = [UNCHANGED, { name: 'Another seed', seed: 2, thinning: 3 }];

/** Each takes one mechanism out of the model. */
export const WITHOUT_MECHANISMS: readonly Setting[] = [
  { name: 'A perfect prefetcher in the 10 fill buffers', set: { 'prefetch.kind': 'perfect' } },
  { name: 'One channel for control and data', set: { 'network.channels': 'shared' } },
  { name: 'The longest idle worker wins a task', set: { 'runtime.winner': 'longest-idle' } },
  { name: 'No lock on the queues', set: { 'runtime.lock': 'none' } },
  { name: 'No packed panels', params: { cholesky: { product: 'plain' }, smi: { product: 'plain' } } },
];

export const DEEPER: Setting = { name: 'A prefetcher 24 lines deep', set: { 'prefetch.depth': 24 } };
/** About the lines that a port passes in the latency of a far access. */
export const FEW_BUFFERS: Setting = { name: '256 buffers at each switch', set: { 'switch.buffers': 256 } };
export const SMALL_DIRECTORY: Setting = {
  name: 'Switch directories of an eighth the size',
  set: { 'switch.entries': 368_640 },
};

/** Each makes one choice that the paper leaves open in another way. */
export const CHOICES: readonly Setting[] = [
  DEEPER,
  FEW_BUFFERS,
  SMALL_DIRECTORY,
  { name: "Streamcluster's points not shuffled", params: { streamcluster: { runs: 1 } } },
  { name: "Streamcluster's tasks half as large", params: { streamcluster: { block: 2500 } } },
];

export function under(setting: Setting, runs: Runs): Runs {
  const { set, params, seed, thinning = 2 } = setting;
  return (program, variant) =>
    runs(program, {
      ...variant,
      thinning,
      seed,
      set: { ...variant.set, ...set },
      params: { ...variant.params, ...params?.[program.workload] },
    });
}

/** Some figures, each with its range over the repeats and over the open choices. The quick version has no ranges. */
export function withRanges(figuresOf: (runs: Runs) => Figure[], runs: Runs, quick: boolean): Figure[] {
  const figures = figuresOf(runs);
  if (quick) return figures;
  const [repeats, choices] = [REPEATS, CHOICES].map((all) => all.map((setting) => figuresOf(under(setting, runs))));
  const range = (others: Figure[][], index: number): Figure['spread'] =>
    rangeOf([figures, ...others].map((each) => each[index].ours ?? Number.NaN));
  return figures.map((figure, index) => ({ ...figure, spread: range(repeats, index), choices: range(choices, index) }));
}
