import { list } from '../../../report/finding.js';
import type { Table } from '../../../report/study.js';

/** The programs of which a rough run has been read: for a figure, or only for an error bar or an open choice. */
export class RoughReads {
  readonly figures = new Set<string>();
  readonly ranges = new Set<string>();
}

/** Makes tables, and notes under each what `make` has added to `rough`. A chart of rough figures says so in its title. */
export function markingRough({ figures, ranges }: RoughReads, make: () => Table | Table[]): Table[] {
  figures.clear();
  ranges.clear();
  const tables = [make()].flat();
  const notes = Object.entries({ figures, 'ranges and choices': ranges })
    .filter(([, programs]) => programs.size > 0)
    .map(
      ([what, programs]) =>
        `Sampling cannot promise 5% in runs of ${list([...programs])}, so the ${what} that rest on those runs are rough.`,
    );
  if (notes.length === 0) return tables;
  return tables.map((table) => ({
    ...table,
    notes: [...(table.notes ?? []), ...notes],
    ...(figures.size > 0 &&
      table.charts && {
        charts: table.charts.map((chart) => ({ ...chart, title: `${chart.title ?? chart.y} (rough)` })),
      }),
  }));
}
