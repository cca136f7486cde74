import type { Cell, Table } from '../../../report/study.js';

/** A published figure beside ours. Both are in `unit`. */
export interface Figure {
  label: string;
  /** Under `%` the error is in points, under `×` it is a factor, and under any other unit a percentage. */
  unit: string;
  /** A number, a bound such as `{ below: 2 }`, or words where the paper gives only a trend. */
  published: number | { below: number } | { above: number } | string;
  /** Null where this model has no such figure. */
  ours: number | null;
}

export function comparisonTable(title: string, figures: readonly Figure[], notes?: string[]): Table {
  return {
    title,
    columns: ['Figure', 'Unit', 'Published', 'Ours', 'Error'].map((column) => ({ title: column })),
    rows: figures.map((figure) => [figure.label, figure.unit, publishedCell(figure), figure.ours, errorOf(figure)]),
    ...(notes && { notes }),
  };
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
