/** The paper's figures, each as a table and a chart. */
import type { ChartPoint, Table } from '../../../report/study.js';
import type { Measure } from './measures.js';
import { type Metrics, SUBJECTS, type Subject, valueFor } from './metrics.js';
import type { Results } from './results.js';
import { MODE_KEYS, nameOf, RATIOS, type Variant } from './runs.js';

type Place = (subject: Subject, variant: Variant) => Pick<ChartPoint, 'x' | 'facet'>;

/** An error bar spans the repeats and the open choices. */
function pointsOf(results: Results, measure: Measure, variants: readonly Variant[], place: Place): ChartPoint[] {
  const others = [...results.repeats, ...results.choices.values()];
  const ours = SUBJECTS.flatMap((subject) =>
    variants.map((variant) => {
      const figure = (m: Metrics): number => valueFor(subject, measure.of(m, variant));
      const range = results.range(figure, others);
      return { ...place(subject, variant), y: figure(results.usual), series: nameOf(variant), ...range };
    }),
  );
  const published = measure.quotes.map(([subject, variant, y]) => ({
    ...place(subject, variant),
    y,
    series: nameOf(variant),
    published: true,
  }));
  return [...ours, ...published];
}

export function figureTable(results: Results, measure: Measure): Table {
  const { title, axis, variants } = measure;
  const share = (subject: Subject, variant: Variant): number =>
    valueFor(subject, measure.of(results.usual, variant)) / 100;
  const percents = (titles: string[]): Table['columns'] => titles.map((each) => ({ title: each, format: 'percent' }));
  const notes = [`In ${axis}.`];
  if (variants) {
    const points = pointsOf(results, measure, variants, (subject) => ({ x: subject }));
    return {
      title,
      columns: [{ title: 'Program' }, ...percents(variants.map(nameOf))],
      rows: SUBJECTS.map((subject) => [subject, ...variants.map((variant) => share(subject, variant))]),
      notes,
      charts: [{ kind: 'bars', title, x: 'Program', y: axis, points }],
    };
  }
  const sizes = MODE_KEYS.map((mode) => RATIOS.map((ratio): Variant => [mode, ratio]));
  const points = pointsOf(results, measure, sizes.flat(), (facet, [, x]) => ({ x, facet }));
  return {
    title,
    columns: [{ title: 'Program' }, { title: 'Coherence' }, ...percents(RATIOS.map((ratio) => `1:${ratio}`))],
    rows: SUBJECTS.flatMap((subject) =>
      sizes.map((row) => [subject, nameOf(row[0]), ...row.map((variant) => share(subject, variant))]),
    ),
    notes,
    charts: [{ kind: 'lines', title, x: 'Directory of 1:N', y: axis, xScale: 'log', points }],
  };
}
