import { formatNumber } from '../../../report/format.js';
import type { Cell, Table } from '../../../report/study.js';

export interface Range {
  low: number;
  high: number;
}

/** A published figure beside ours. Both are in `unit`. */
export interface Figure {
  label: string;
  /** Under `%` the error is in points, under `×` it is a factor, and under any other unit a percentage. */
  unit: string;
  /** A number, a bound such as `{ below: 2 }`, or words where the paper gives only a trend. */
  published: number | { below: number } | { above: number } | string;
  /** Null where this model has no such figure. */
  ours: number | null;
  /** The least and the most that ours came to over seeds and sampling factors. */
  spread?: Range;
  /** The same over the choices that the paper leaves open. */
  choices?: Range;
}

const RANGES = [
  { key: 'spread', title: 'Over seeds and K' },
  { key: 'choices', title: 'Over open choices' },
] as const;

export function comparisonTable(title: string, figures: readonly Figure[], notes?: string[]): Table {
  const ranges = RANGES.filter(({ key }) => figures.some((figure) => figure[key]));
  const titles = ['Figure', 'Unit', 'Published', 'Ours', 'Error', ...ranges.map((range) => range.title)];
  return {
    title,
    columns: titles.map((column) => ({ title: column })),
    rows: figures.map((figure) => [
      figure.label,
      figure.unit,
      publishedCell(figure),
      figure.ours,
      errorOf(figure),
      ...ranges.map(({ key }) => rangeCell(figure[key])),
    ]),
    ...(notes && { notes }),
  };
}

/** The least and the most of some values. Both are NaN if there is none, or if one could not be computed. */
export function rangeOf(values: readonly number[]): Range {
  if (values.length === 0) return { low: Number.NaN, high: Number.NaN };
  return { low: Math.min(...values), high: Math.max(...values) };
}

/** `1.20 to 1.35`, or one number where both ends read the same. */
export function rangeCell(range: Range | undefined): Cell {
  if (!range || Number.isNaN(range.low) || Number.isNaN(range.high)) return null;
  const [low, high] = [range.low, range.high].map(formatNumber);
  return low === high ? low : `${low} to ${high}`;
}

function publishedCell({ published }: Figure): Cell {
  if (typeof published !== 'object') return published;
  return 'below' in published ? `< ${published.below}` : `> ${published.above}`;
}

/** `+3.2%`, `-4.0 points`, `1.31× low`, `holds`; null where there is nothing to subtract. */
export function errorOf({ unit, published, ours }: Figure): string | null {
  if (ours === null || typeof published === 'string') return null;
  if (typeof published === 'object') {
    return ('below' in published ? ours < published.below : ours > published.above) ? 'holds' : 'misses';
  }
  if (ours === published) return 'exact';
  if (unit === '%') return `${signed(ours - published)} points`;
  if (published === 0) return signed(ours);
  if (unit === '×') return `${factorBetween(ours, published).toFixed(2)}× ${ours > published ? 'high' : 'low'}`;
  return `${signed((100 * (ours - published)) / Math.abs(published))}%`;
}

/** How many times the larger of two positive numbers holds the smaller. */
export function factorBetween(a: number, b: number): number {
  return Math.max(a / b, b / a);
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The change from `base` to `value`, in percent. */
export function percentChange(value: number, base: number): number {
  return 100 * (value / base - 1);
}

function signed(value: number): string {
  return `${value < 0 ? '-' : '+'}${Math.abs(value).toFixed(1)}`;
}
