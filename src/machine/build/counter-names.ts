import { unknownName } from '../../support/errors.js';
import type { Counters } from './counters.js';

/** Counters that do not grow with the share of lines simulated. Every other number does, unless its policy says no. */
const INTENSIVE = /^(directory\.(occupancy|bitsPerLine)|.*\.id)$/;

function mapNumbers(value: unknown, name: string, change: (value: number, name: string) => unknown): unknown {
  if (typeof value === 'number') return change(value, name);
  if (typeof value !== 'object' || value === null) return value;
  const inner = (key: string | number, item: unknown): unknown =>
    mapNumbers(item, name ? `${name}.${key}` : `${key}`, change);
  if (Array.isArray(value)) return value.map((item, index) => inner(index, item));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(key, item)]));
}

/** The counters of a whole machine, from those of one that `shrinkMachine` made `factor` times smaller. */
export function scaleCounters(counters: Counters, factor: number, unscaled: readonly string[]): Counters {
  if (factor === 1) return counters;
  return mapNumbers(counters, '', (value, name) =>
    INTENSIVE.test(name) || unscaled.includes(name) ? value : Math.round(value * factor),
  ) as Counters;
}

/** One counter by its dotted name, such as `directory.accesses` or `cores.0.readMisses`. */
export function counterNamed(counters: Counters, name: string): number {
  const values = new Map<string, number>();
  mapNumbers(counters, '', (value, key) => values.set(key, value));
  const value = values.get(name);
  if (value === undefined) throw unknownName('counter', name, values.keys());
  return value;
}
