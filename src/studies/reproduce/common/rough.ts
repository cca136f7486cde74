import { list } from '../../../report/finding.js';
import { isRough } from '../../../report/sampling.js';
import type { Table } from '../../../report/study.js';
import type { Measurement } from './measure.js';

export function roughNote(programs: Iterable<string>, what: string): string {
  return `Sampling cannot promise 5% in runs of ${list([...programs])}, so the ${what} that rest on those runs are rough.`;
}

/** Makes tables, and notes under each the programs of which a rough run was read. `read` passes a run through. */
export function markingRough(make: (read: (program: string, run: Measurement) => Measurement) => Table[]): Table[] {
  const rough = new Set<string>();
  const tables = make((program, run) => {
    if (isRough(run.after)) rough.add(program);
    return run;
  });
  if (rough.size === 0) return tables;
  const note = roughNote(rough, 'figures');
  return tables.map((table) => ({
    ...table,
    notes: [...(table.notes ?? []), note],
    ...(table.charts && {
      charts: table.charts.map((chart) => ({ ...chart, title: `${chart.title ?? chart.y} (rough)` })),
    }),
  }));
}
