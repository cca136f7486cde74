import { isAbsolute, relative } from 'node:path';
import { formatBytes } from '../support/units.js';
import type { Cell, Column } from './study.js';
import { timeUnit } from './units.js';

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

/** A count in full, anything else to three significant digits. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Math.abs(value) >= 1e18) return value.toExponential(2);
  if (Number.isInteger(value) || Math.abs(value) >= 99.95) return WHOLE.format(value + 0);
  return Math.abs(value) < 1e-5 ? value.toExponential(2) : value.toPrecision(3);
}

export const formatRatio = (ratio: number): string =>
  `${ratio < 100 && ratio >= 0.1 ? ratio.toFixed(2) : formatNumber(ratio)}×`;

/** Never rounds to "none" or "all" what is only nearly so. */
export function formatPercent(fraction: number): string {
  if (fraction > 0 && fraction < 0.0005) return '<0.1%';
  if (fraction >= 0.9995 && fraction < 1) return '>99.9%';
  return `${(100 * fraction).toFixed(1)}%`;
}

export function formatChange(fraction: number): string {
  const percent = fraction > -1 && fraction <= -0.9995 ? '99.9' : Math.abs(100 * fraction).toFixed(1);
  return `${percent === '0.0' ? '' : fraction < 0 ? '-' : '+'}${percent}%`;
}

export function formatSeconds(seconds: number): string {
  const unit = timeUnit(seconds);
  return `${formatNumber(seconds / unit.size)} ${unit.name}`;
}

const FORMATS = {
  ratio: formatRatio,
  percent: formatPercent,
  change: formatChange,
  bytes: formatBytes,
  seconds: formatSeconds,
} satisfies Record<NonNullable<Column['format']>, (value: number) => string>;

export function formatCell(cell: Cell, format?: Column['format']): string {
  if (typeof cell === 'string') return cell;
  if (cell === null || Number.isNaN(cell)) return '–';
  return format && Number.isFinite(cell) ? FORMATS[format](cell) : formatNumber(cell);
}

/** `1 task`, `1,024 tasks`. */
export const count = (n: number, noun: string, plural = `${noun}s`): string =>
  `${formatNumber(n)} ${n === 1 ? noun : plural}`;

/** A setting or a result as one would type it. */
export const formatValue = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value ?? null);

export const shorten = (text: string, length: number): string =>
  text.length > length ? `${[...text.slice(0, length)].slice(0, -1).join('')}…` : text;

/** Shows control characters as escapes, so that a name can neither steer a terminal nor break an SVG file. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Relative to the working folder, if the file lies within it. */
export function shortPath(file: string): string {
  const path = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return path.startsWith('..') ? file : path;
}
