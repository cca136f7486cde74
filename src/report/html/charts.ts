import * as Plot from '@observablehq/plot';
import { formatNumber } from '../format.js';
import type { Markup } from './markup.js';
import { HALF_WIDTH, INK, type LegendEntry, label, PALETTE, plot, textWidth } from './plot.js';

export const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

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
