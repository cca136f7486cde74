/** A study's charts: lines, bars and stacks, with error bars and published values, alone or as a grid of panels. */

import * as Plot from '@observablehq/plot';
import { formatNumber } from '../format.js';
import type { Chart, ChartPoint } from '../study.js';
import { axis, most, shortNumber } from './charts.js';
import { html, type Markup } from './markup.js';
import {
  colourScale,
  drawingOf,
  FULL_WIDTH,
  HALF_WIDTH,
  INK,
  type LegendEntry,
  label,
  legendOf,
  PALETTE,
  plot,
  type SizedPlot,
  standalone,
  textWidth,
} from './plot.js';

/** Lays out one panel. `legend` has the series of all panels, so that each keeps its colour. */
type Panel = (chart: Chart, legend: readonly LegendEntry[], width: number) => SizedPlot;

const unique = <T>(values: readonly T[]): T[] => [...new Set(values)];
const ours = <T extends ChartPoint>(points: readonly T[]): T[] => points.filter((point) => !point.published);
const theirs = <T extends ChartPoint>(points: readonly T[]): T[] => points.filter((point) => point.published);
const hasRange = ({ low, high }: ChartPoint): boolean => Number.isFinite(low) && Number.isFinite(high);

const DIAMOND = { symbol: 'diamond2', r: 4.5, strokeWidth: 1.5 } as const;
const WHISKER = { stroke: INK, strokeWidth: 1, marker: 'tick', ariaLabel: () => 'error bar' } as const;

function tip(point: ChartPoint): string {
  const range = hasRange(point) ? ` (${formatNumber(point.low ?? 0)} to ${formatNumber(point.high ?? 0)})` : '';
  return `${point.series}${point.published ? ', published,' : ''} at ${point.x}: ${formatNumber(point.y)}${range}`;
}

const valueAxis = (title: string, width: number): Plot.ScaleOptions => ({
  ...axis(label(title, Math.floor(width / 7))),
  grid: true,
  ticks: width / 110,
  tickFormat: shortNumber,
});

const groupedBars: Panel = ({ x, y, points }, legend, width) => {
  const series = legend.map(({ name }) => name).filter((name) => points.some((point) => point.series === name));
  const groups = unique(points.map((point) => String(point.x)));
  const data = points.map((point) => ({ ...point, group: groups.indexOf(String(point.x)) }));
  // A bar's figure is written beyond everything else in its row.
  const bars = ours(data).map((bar) => {
    const row = data.filter((point) => point.group === bar.group && point.series === bar.series);
    const reach = row.flatMap((point) => (hasRange(point) ? [point.y, point.low ?? 0, point.high ?? 0] : point.y));
    const text = [formatNumber(bar.y), ...theirs(row).map((point) => `(paper ${formatNumber(point.y)})`)].join(' ');
    return { ...bar, text, end: bar.y < 0 ? Math.min(...reach) : Math.max(...reach) };
  });
  const negative = bars.filter((bar) => bar.y < 0);
  const gap = bars.length < data.length ? 9 : 4;
  const room = 8 + gap + most(bars.map(({ text }) => textWidth(text)));
  const row = { fy: 'group', y: 'series' };
  const figure = { ...row, x: 'end', text: 'text', fontSize: 11 };
  return {
    width,
    height: 70 + groups.length * (12 + series.length * (series.length > 1 ? 15 : 18)),
    marginTop: 22,
    marginBottom: 42,
    marginLeft: 16 + most([x, ...groups].map((name) => textWidth(label(name, 30)))),
    marginRight: room,
    x: { ...valueAxis(y, width), insetLeft: data.some((point) => point.y < 0) ? room : 0 },
    y: { type: 'band', axis: null, domain: series, padding: 0.08 },
    fy: {
      label: label(x, 30),
      labelAnchor: 'top',
      padding: series.length > 1 ? 0.2 : 0.1,
      tickFormat: (group: number) => label(groups[group], 30),
    },
    color: colourScale(legend),
    marks: [
      Plot.barX(bars, { ...row, x1: 0, x2: 'y', fill: 'series', title: tip }),
      Plot.ruleY(data.filter(hasRange), { ...row, ...WHISKER, x1: 'low', x2: 'high' }),
      Plot.dot(theirs(data), { ...row, ...DIAMOND, x: 'y', stroke: INK, fill: '#fff', title: tip }),
      Plot.text(
        bars.filter((bar) => bar.y >= 0),
        { ...figure, textAnchor: 'start', dx: gap },
      ),
      Plot.text(negative, { ...figure, textAnchor: 'end', dx: -gap }),
      Plot.ruleX([0], { stroke: INK }),
    ],
  };
};

/** The paper's stack is a paler row under ours. Negative parts grow to the left. */
const stacks: Panel = ({ x, y, points }, legend, width) => {
  const order = (point: ChartPoint): number => legend.findIndex(({ name }) => name === point.series);
  const rows = unique(points.map((point) => String(point.x))).flatMap((group) => {
    const parts = points.filter((point) => String(point.x) === group).sort((a, b) => order(a) - order(b));
    return [
      { name: label(group, 30), parts: ours(parts) },
      { name: `${label(group, 20)}, published`, parts: theirs(parts) },
    ].filter((row) => row.parts.length > 0);
  });
  const pieces = rows.flatMap(({ parts }, row) => {
    const ends = [0, 0];
    return parts.map((point) => {
      const side = Number(point.y < 0);
      const start = ends[side];
      ends[side] += point.y;
      const [from, to] = (hasRange(point) ? [point.low, point.high] : [point.y, point.y]).map((n = 0) => start + n);
      return { ...point, row, start, end: ends[side], from, to };
    });
  });
  const totals = rows.map(({ parts }, row) => ({
    row,
    text: formatNumber(parts.reduce((sum, point) => sum + point.y, 0)),
    end: most(pieces.flatMap((piece) => (piece.row === row ? [piece.end, piece.to] : []))),
  }));
  return {
    width,
    height: 66 + rows.length * 21,
    marginTop: 22,
    marginBottom: 42,
    marginLeft: 16 + most([label(x, 30), ...rows.map(({ name }) => name)].map(textWidth)),
    marginRight: 12 + most(totals.map(({ text }) => textWidth(text))),
    x: valueAxis(y, width),
    y: {
      type: 'band',
      label: label(x, 30),
      labelAnchor: 'top',
      tickSize: 0,
      padding: 0.2,
      tickFormat: (row: number) => rows[row].name,
    },
    color: colourScale(legend),
    marks: [
      Plot.barX(ours(pieces), { y: 'row', x1: 'start', x2: 'end', fill: 'series', title: tip }),
      Plot.barX(theirs(pieces), { y: 'row', x1: 'start', x2: 'end', fill: 'series', fillOpacity: 0.5, title: tip }),
      Plot.ruleY(pieces.filter(hasRange), { ...WHISKER, y: 'row', x1: 'from', x2: 'to' }),
      Plot.text(totals, { y: 'row', x: 'end', text: 'text', fontSize: 11, textAnchor: 'start', dx: 4 }),
      Plot.ruleX([0], { stroke: INK }),
    ],
  };
};

/** Values that roughly double from one to the next are read best on a logarithmic axis. */
function isGeometric(sorted: readonly number[]): boolean {
  if (sorted.length < 3) return false;
  const span = sorted[sorted.length - 1] - sorted[0];
  return sorted[sorted.length - 1] / sorted[0] >= 8 && sorted[1] - sorted[0] < span / (sorted.length - 1) / 1.8;
}

const MOST_TICKS = 10;

/** The values themselves, less those whose labels would touch the one before. */
function spacedTicks(xs: readonly number[], logarithmic: boolean, length: number): number[] {
  const places = xs.map((x) => (logarithmic ? Math.log(x) : x));
  const scale = length / (places[places.length - 1] - places[0] || 1);
  let free = Number.NEGATIVE_INFINITY;
  return xs.filter((x, i) => {
    const half = 2 + textWidth(shortNumber(x)) / 2;
    if (places[i] * scale - half < free) return false;
    free = places[i] * scale + half;
    return true;
  });
}

const lines: Panel = ({ x, y, xScale, points }, legend, width) => {
  const data = points.map((point) => ({ ...point, x: Number(point.x) })).sort((a, b) => a.x - b.x);
  const xs = unique(data.map((point) => point.x));
  const logarithmic = xs[0] > 0 && (xScale ? xScale === 'log' : isGeometric(xs));
  const narrow = width < HALF_WIDTH;
  const place = { x: 'x', y: 'y' };
  return {
    width,
    height: narrow ? 250 : 300,
    marginTop: 12,
    marginBottom: 42,
    marginLeft: 62,
    marginRight: 24,
    x: {
      ...axis(label(x, narrow ? 30 : 60) + (logarithmic ? ' (log scale)' : '')),
      ...(logarithmic && { type: 'log', base: 2 }),
      ticks: xs.length <= MOST_TICKS ? spacedTicks(xs, logarithmic, width - 102) : width / 90,
      tickFormat: shortNumber,
      inset: 8,
    },
    y: { ...axis(label(y, narrow ? 36 : 42)), grid: true, zero: true, nice: true, ticks: 5, tickFormat: shortNumber },
    color: colourScale(legend),
    symbol: { domain: legend.map(({ name }) => name) },
    marks: [
      Plot.ruleY([0], { stroke: INK }),
      Plot.line(ours(data), { ...place, z: 'series', stroke: 'series', strokeWidth: 2 }),
      Plot.ruleX(data.filter(hasRange), { ...WHISKER, x: 'x', y1: 'low', y2: 'high' }),
      Plot.dot(ours(data), { ...place, fill: 'series', symbol: 'series', r: 3.5, title: tip }),
      Plot.dot(theirs(data), { ...place, ...DIAMOND, r: 6, strokeWidth: 2, stroke: 'series', title: tip }),
    ],
  };
};

const PANELS: Record<Chart['kind'], Panel> = { lines, bars: groupedBars, stacks };
const PUBLISHED: LegendEntry = { name: 'Published', colour: INK, hollow: true };
const HEADING = 22;

const heading = (text: string, width: number): Markup =>
  html`<text x="8" y="17" font-weight="600">${label(text, Math.floor(width / 8))}</text>`;

function picture(chart: Chart, width: number, title?: string): Markup {
  const colours = legendOf(unique(chart.points.map((point) => point.series)));
  const marked = chart.kind !== 'stacks' && theirs(chart.points).length > 0;
  const legend = [...(colours.length > 1 || marked ? colours : []), ...(marked ? [PUBLISHED] : [])];
  const facets = unique(chart.points.map((point) => point.facet));
  const faceted = facets.some((facet) => facet !== undefined);
  if (!faceted && title === undefined) return plot(PANELS[chart.kind](chart, colours, width), legend);

  const columns = Math.min(facets.length, chart.kind === 'lines' && facets.length !== 4 ? 3 : 2);
  const whole = columns > 1 ? FULL_WIDTH : width;
  const each = Math.floor(whole / columns);
  let [top, bottom] = [0, 0];
  const panels = facets.map((facet, i) => {
    const points = chart.points.filter((point) => point.facet === facet);
    const panel = PANELS[chart.kind]({ ...chart, points }, colours, each);
    const above = faceted ? HEADING : 0;
    if (i % columns === 0) top = bottom;
    bottom = Math.max(bottom, top + above + panel.height);
    return html`<g transform="translate(${(i % columns) * each},${top})">${faceted && heading(facet ?? '', each)}<g transform="translate(0,${above})">${drawingOf(panel)}</g></g>`;
  });
  return standalone(html`${panels}`, { width: whole, height: bottom, left: 8, title }, legend);
}

/**
 * A study's chart, in several pictures if it has more series than there are colours. `title` is written into each
 * picture, for a file that stands alone.
 */
export function studyCharts(chart: Chart, alone: boolean, title?: string): Markup[] {
  const points = chart.points.filter((point) => Number.isFinite(point.y));
  const series = unique(points.map((point) => point.series));
  // A stack cut in two would show false totals.
  const pictures = Math.ceil(series.length / (chart.kind === 'stacks' ? series.length || 1 : PALETTE.length));
  const each = Math.ceil(series.length / pictures);
  return Array.from({ length: pictures }, (_, i) => {
    const shown = new Set(series.slice(i * each, (i + 1) * each));
    const part = { ...chart, points: points.filter((point) => shown.has(point.series)) };
    return picture(part, alone && pictures === 1 ? FULL_WIDTH : HALF_WIDTH, title);
  });
}
