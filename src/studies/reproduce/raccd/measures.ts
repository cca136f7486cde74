/** What the paper's figures plot, and the values that its text gives for them. */
import type { Metric, Metrics, Subject } from './metrics.js';
import { ADR, type Mode, type Variant } from './runs.js';

export type Quote = readonly [subject: Subject, variant: Variant, percent: number];

export interface Measure {
  /** The paper's figure, and what it shows. */
  readonly title: string;
  /** How a row that compares one value begins. */
  readonly label: string;
  readonly axis: string;
  of(metrics: Metrics, variant: Variant): Metric;
  readonly quotes: readonly Quote[];
  /** Of a figure at 1:1 alone. The others have the three modes at every size. */
  readonly variants?: readonly Variant[];
}

const atFullSize = (...modes: Mode[]): Variant[] => modes.map((mode) => [mode, 1]);

export const NEVER_COHERENT: Measure = {
  title: 'Fig. 2: lines never accessed coherently',
  label: 'Lines never coherent',
  axis: '% of the lines',
  of: (m, [mode]) => m.neverCoherent(mode as Mode),
  variants: atFullSize('pt', 'raccd'),
  quotes: [
    ['Mean', ['pt', 1], 26.9],
    ['Mean', ['raccd', 1], 78.6],
    ['JPEG', ['raccd', 1], 0],
  ],
};

export const SLOWDOWN: Measure = {
  title: 'Fig. 6: slowdown by directory size',
  label: 'Slowdown',
  axis: '% over Full at 1:1',
  of: (m, variant) => m.slowdown(variant),
  quotes: [
    ['Mean', ['full', 2], 22],
    ['Mean', ['full', 256], 71],
    ['MD5', ['full', 256], 8.6],
    ['Jacobi', ['full', 256], 171],
    ['Kmeans', ['pt', 1], 9.2],
    ['Mean', ['pt', 8], 15],
    ['Kmeans', ['raccd', 1], 14.6],
    ['Mean', ['raccd', 8], 0.9],
    ['Mean', ['raccd', 64], 2.8],
    ['Mean', ['raccd', 256], 10],
  ],
};

export const ACCESSES: Measure = {
  title: 'Fig. 7a: directory accesses',
  label: 'Accesses left',
  axis: '% of Full at 1:1',
  of: (m, variant) => m.directoryAccesses(variant),
  quotes: [
    ['Mean', ['raccd', 1], 26],
    ['JPEG', ['raccd', 1], 94.8],
  ],
};

export const HIT_RATE: Measure = {
  title: 'Fig. 7b: hit rate of the shared cache',
  label: 'LLC hit rate',
  axis: '% of the look-ups',
  of: (m, variant) => m.llcHitRate(variant),
  quotes: [
    ['Mean', ['full', 1], 56],
    ['Mean', ['full', 4], 27],
    ['Mean', ['full', 256], 24],
    ['Mean', ['pt', 1], 55],
    ['Mean', ['pt', 256], 47],
    ['Mean', ['raccd', 1], 55],
    ['Mean', ['raccd', 256], 51],
  ],
};

export const TRAFFIC: Measure = {
  title: 'Fig. 7c: network traffic',
  label: 'Growth of traffic',
  axis: '% over the same at 1:1',
  of: (m, variant) => m.trafficGrowth(variant),
  quotes: [
    ['Mean', ['full', 256], 91],
    ['KNN', ['full', 256], 39],
    ['Mean', ['pt', 256], 19],
    ['Mean', ['raccd', 256], 15],
  ],
};

export const ENERGY: Measure = {
  title: 'Fig. 7d: directory energy',
  label: 'Energy left',
  axis: '% of Full at 1:1',
  of: (m, variant) => m.energy(variant),
  quotes: [
    ['Mean', ['raccd', 1], 29],
    ['Mean', ['raccd', 64], 7],
  ],
};

export const OCCUPANCY: Measure = {
  title: 'Fig. 8: directory occupancy',
  label: 'Occupancy',
  axis: '% of the entries',
  of: (m, [mode]) => m.occupancy(mode as Mode),
  variants: atFullSize('full', 'pt', 'raccd'),
  quotes: [
    ['Mean', ['full', 1], 65.7],
    ['Mean', ['pt', 1], 20.3],
    ['Mean', ['raccd', 1], 10.8],
  ],
};

export const ADR_SLOWDOWN: Measure = {
  ...SLOWDOWN,
  title: 'Fig. 9: slowdown with ADR',
  variants: [...atFullSize('pt', 'raccd'), ADR],
  quotes: SLOWDOWN.quotes.filter(([, [, ratio]]) => ratio === 1),
};

export const ADR_ENERGY: Measure = {
  ...ENERGY,
  title: 'Fig. 10: directory energy with ADR',
  variants: [...atFullSize('pt', 'raccd'), ADR],
  quotes: [ENERGY.quotes[0], ['Mean', ADR, 14]],
};

export const WRITEBACKS: Measure = {
  title: 'Growth of write-backs',
  label: 'Growth of write-backs',
  axis: '% over Full',
  of: (m, [mode]) => m.writebackGrowth(mode as Mode),
  variants: atFullSize('pt', 'raccd'),
  quotes: [
    ['Kmeans', ['pt', 1], 2.3],
    ['Kmeans', ['raccd', 1], 4.7],
  ],
};

export const MEASURES = [
  NEVER_COHERENT,
  SLOWDOWN,
  ACCESSES,
  HIT_RATE,
  TRAFFIC,
  ENERGY,
  OCCUPANCY,
  ADR_SLOWDOWN,
  ADR_ENERGY,
  WRITEBACKS,
];
