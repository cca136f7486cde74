import * as Plot from '@observablehq/plot';
import { formatNumber } from '../format.js';
import type { Chart } from '../study.js';
import type { Markup } from './markup.js';
import {
  colourScale,
  FULL_WIDTH,
  HALF_WIDTH,
  INK,
  type LegendEntry,
  label,
  legendOf,
  PALETTE,
  plot,
  textWidth,
} from './plot.js';

const unique = <T>(values: readonly T[]): T[] => [...new Set(values)];
const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The axis title goes below or beside the middle, with no arrow. */
export const axis = (title: string): Plot.ScaleOptions => ({ label: title, labelAnchor: 'center', labelArrow: 'none' });

const TICK = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 8 });

/** A round number as `1.5M`; any other, such as 16,384, in full. */
export function shortNumber(value: number): string {
  const power = Math.min(5, Math.floor(Math.log10(Math.abs(value)) / 3));
  if (power < 1 || value % 10 ** (3 * power - 1) !== 0) return TICK.format(value + 0);
  return `${value / 1000 ** power}${' kMGTP'[power]}`;
}

export interface Bar {
  name: string;
  /** One value for each entry of the legend, or a single one. */
  parts: number[];
  /** Written after the bar. */
  text: string;
  colour?: string;
}

export interface BarOptions {
  width: number;
  legend?: LegendEntry[];
  /** Pixels left free above the bars. */
  top?: number;
  rowHeight?: number;
  /** Where the axis ends, if several charts share it. */
  end?: number;
}

/** Horizontal bars, each stacked from its parts. Rows are told apart by position, as names may repeat. */
export function stackedBars(bars: readonly Bar[], title: string, options: BarOptions): Markup {
  const { width, legend = [], top = 0, end: axisEnd, rowHeight = bars.length > 6 ? 22 : 34 } = options;
  const names = bars.map(({ name }) => label(name, width > HALF_WIDTH ? 48 : 26));
  const pieces = bars.flatMap(({ parts, colour }, row) => {
    let end = 0;
    return parts.map((value, part) => {
      end += value;
      const tip = legend[part] ? `${legend[part].name}: ${formatNumber(value)}` : formatNumber(value);
      return { row, start: end - value, end, tip, colour: colour ?? legend[part]?.colour ?? PALETTE[0] };
    });
  });
  const ends = bars.map(({ parts, text }, row) => ({ row, text, end: parts.reduce((a, b) => a + b, 0) }));
  return plot(
    {
      width,
      height: 52 + top + bars.length * rowHeight,
      marginTop: 6 + top,
      marginBottom: 42,
      marginLeft: 14 + most(names.map(textWidth)),
      marginRight: 14 + most(bars.map(({ text }) => textWidth(text))),
      x: {
        ...axis(title),
        grid: true,
        ticks: width / 110,
        tickFormat: shortNumber,
        domain: [0, axisEnd || most(ends.map(({ end }) => end)) || 1],
      },
      y: { type: 'band', label: null, tickSize: 0, padding: 0.24, tickFormat: (row: number) => names[row] },
      color: { type: 'identity' },
      marks: [
        Plot.barX(pieces, { y: 'row', x1: 'start', x2: 'end', fill: 'colour', title: 'tip' }),
        Plot.text(ends, { y: 'row', x: 'end', text: 'text', textAnchor: 'start', dx: 6 }),
        Plot.ruleX([0], { stroke: INK }),
      ],
    },
    legend,
  );
}

function groupedBars({ x, y, points }: Chart, width: number): Markup {
  const series = unique(points.map((point) => point.series));
  const groups = unique(points.map((point) => String(point.x)));
  const legend = legendOf(series);
  const data = points.map((point) => ({
    ...point,
    group: groups.indexOf(String(point.x)),
    text: formatNumber(point.y),
  }));
  const negative = data.filter((point) => point.y < 0);
  const room = 12 + most(data.map(({ text }) => textWidth(text)));
  const place = { fy: 'group', y: 'series', x: 'y', text: 'text', fontSize: 11 };
  return plot(
    {
      width,
      height: 70 + groups.length * (12 + series.length * (series.length > 1 ? 15 : 18)),
      marginTop: 22,
      marginBottom: 42,
      marginLeft: 16 + most([x, ...groups].map((name) => textWidth(label(name, 30)))),
      marginRight: room,
      x: {
        ...axis(label(y, 80)),
        grid: true,
        ticks: width / 110,
        tickFormat: shortNumber,
        insetLeft: negative.length > 0 ? room : 0,
      },
      y: { type: 'band', axis: null, domain: series, padding: 0.08 },
      fy: {
        label: label(x, 30),
        labelAnchor: 'top',
        padding: series.length > 1 ? 0.2 : 0.1,
        tickFormat: (group: number) => label(groups[group], 30),
      },
      color: colourScale(legend),
      marks: [
        Plot.barX(data, {
          fy: 'group',
          y: 'series',
          x1: 0,
          x2: 'y',
          fill: 'series',
          title: (d) => `${d.series}: ${d.text}`,
        }),
        Plot.text(
          data.filter((point) => point.y >= 0),
          { ...place, textAnchor: 'start', dx: 4 },
        ),
        Plot.text(negative, { ...place, textAnchor: 'end', dx: -4 }),
        Plot.ruleX([0], { stroke: INK }),
      ],
    },
    series.length > 1 ? legend : [],
  );
}

/** Values that roughly double from one to the next are read best on a logarithmic axis. */
function isGeometric(sorted: readonly number[]): boolean {
  if (sorted.length < 3 || sorted[0] <= 0) return false;
  const span = sorted[sorted.length - 1] - sorted[0];
  return sorted[sorted.length - 1] / sorted[0] >= 8 && sorted[1] - sorted[0] < span / (sorted.length - 1) / 1.8;
}

const MOST_TICKS = 10;

function lines({ x, y, points }: Chart, width: number): Markup {
  const legend = legendOf(unique(points.map((point) => point.series)));
  const data = points.map((point) => ({ ...point, x: Number(point.x) })).sort((a, b) => a.x - b.x);
  const xs = unique(data.map((point) => point.x));
  const logarithmic = isGeometric(xs);
  return plot(
    {
      width,
      height: 300,
      marginTop: 12,
      marginBottom: 42,
      marginLeft: 62,
      marginRight: 24,
      x: {
        ...axis(label(x, 60) + (logarithmic ? ' (log scale)' : '')),
        ...(logarithmic && { type: 'log', base: 2 }),
        ticks: xs.length <= MOST_TICKS ? xs : width / 90,
        tickFormat: shortNumber,
        inset: 8,
      },
      y: { ...axis(label(y, 42)), grid: true, zero: true, nice: true, ticks: 5, tickFormat: shortNumber },
      color: colourScale(legend),
      symbol: { domain: legend.map(({ name }) => name) },
      marks: [
        Plot.ruleY([0], { stroke: INK }),
        Plot.line(data, { x: 'x', y: 'y', stroke: 'series', strokeWidth: 2 }),
        Plot.dot(data, {
          x: 'x',
          y: 'y',
          fill: 'series',
          symbol: 'series',
          r: 3.5,
          title: (d) => `${d.series} at ${d.x}: ${formatNumber(d.y)}`,
        }),
      ],
    },
    legend.length > 1 ? legend : [],
  );
}

/** A study's chart, in several pictures if it has more series than there are colours. */
export function studyCharts(chart: Chart, alone: boolean): Markup[] {
  const points = chart.points.filter((point) => Number.isFinite(point.y));
  const series = unique(points.map((point) => point.series));
  const pictures = Math.ceil(series.length / PALETTE.length);
  const each = Math.ceil(series.length / pictures);
  return Array.from({ length: pictures }, (_, i) => {
    const shown = new Set(series.slice(i * each, (i + 1) * each));
    const part = { ...chart, points: points.filter((point) => shown.has(point.series)) };
    return (chart.kind === 'lines' ? lines : groupedBars)(part, alone && pictures === 1 ? FULL_WIDTH : HALF_WIDTH);
  });
}
