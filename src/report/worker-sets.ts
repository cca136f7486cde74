import type { Table } from './study.js';
import type { RunResult } from './types.js';

/** What the LimitLESS profiler found, if it ran. */
export function workerSetTable({ limitless }: RunResult): Table | undefined {
  if (!limitless?.profile) return undefined;
  const { sites, readOnly } = limitless.profile;
  return {
    title: 'Lines that overflowed their pointers',
    columns: ['Array', 'First remote use', 'Lines', 'Fewest sharers', 'Median', 'Most', 'Writes'].map((title) => ({ title })),
    rows: sites.map((site) => [site.array, site.kernel, site.lines, site.smallest, site.median, site.largest, site.writes]),
    notes: [
      readOnly.length > 0
        ? `Never written after an overflow, and so a value for limitless.readOnly: ${readOnly.join(',')}`
        : 'No read-only data was found.',
    ],
  };
}
