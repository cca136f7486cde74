import { figuresIn, lineNames, prefetchTables, SCHEME_NAMES } from '../prefetch.js';
import type { RunResult } from '../types.js';
import { figure, htmlTable, row, type Section } from './page.js';
import { studyCharts } from './study-charts.js';

const MOST_BARS = 6;
const MOST_ROWS = 50;

const MEASURES = [
  { key: 'loadMisses', title: 'Load misses by source line', unit: 'First-level load misses' },
  { key: 'cycles', title: 'Waiting by source line', unit: 'Cycles, over all cores' },
] as const;

export function prefetchSection(report: RunResult, name?: string): Section | undefined {
  if (!report.prefetch) return undefined;
  const { lines, schemes = [] } = report.prefetch;
  const nameOf = lineNames(lines);
  const runs = [
    { series: 'No prefetch', at: figuresIn(lines) },
    ...schemes.flatMap(({ name, effect }) =>
      effect ? { series: SCHEME_NAMES[name], at: figuresIn(effect.lines) } : [],
    ),
  ];
  const figures = MEASURES.flatMap(({ key, title, unit }) => {
    const points = lines
      .slice(0, MOST_BARS)
      .flatMap((line) => runs.map(({ series, at }) => ({ x: nameOf(line), y: at(line)[key], series })));
    return studyCharts({ kind: 'bars', x: 'Source line', y: unit, points }, false).map((svg) => figure(title, svg));
  });
  return {
    title: name ? `Prefetching: ${name}` : 'Prefetching',
    content: [row(figures), prefetchTables(report, MOST_ROWS).map(htmlTable)],
  };
}
