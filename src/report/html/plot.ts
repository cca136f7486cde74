import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { printable, shorten } from '../format.js';
import { html, Markup } from './markup.js';
import { FONT } from './page.js';

export const FULL_WIDTH = 1000;
export const HALF_WIDTH = 490;
export const INK = '#1b2430';
export const NEUTRAL = '#5b6b7f';
export const GREY = '#b4bcc6';

/** Okabe and Ito's colours, which stay apart under every common form of colour blindness. */
export const PALETTE = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442', '#3d3d3d'];

/** No browser measures the text, so room is set aside by this estimate, in pixels at the charts' font size. */
export function textWidth(text: string): number {
  const [narrow, wide] = [/[ijlftr.,:;'()[\] -]/g, /[mwA-Z%]/g].map((kind) => text.match(kind)?.length ?? 0);
  return Math.ceil(7 * text.length - 3 * narrow + 2.5 * wide);
}

/** A user's name as a chart can show it. */
export const label = (name: string, length = 40): string => shorten(printable(name), length);

export interface LegendEntry {
  name: string;
  colour: string;
  /** The key is a hollow diamond, and no square of colour. */
  hollow?: boolean;
}

export const legendOf = (names: readonly string[]): LegendEntry[] =>
  names.map((name, i) => ({ name, colour: PALETTE[i % PALETTE.length] }));

export const colourScale = (legend: readonly LegendEntry[]): Plot.ScaleOptions => ({
  type: 'categorical',
  domain: legend.map(({ name }) => name),
  range: legend.map(({ colour }) => colour),
});

const TITLE_ROW = 24;
const LEGEND_ROW = 20;
const LEGEND_INDENT = 62;

function drawLegend(
  entries: readonly LegendEntry[],
  left: number,
  top: number,
  width: number,
): { marks: Markup[]; height: number } {
  let x = left;
  let y = top + 6;
  const marks = entries.map(({ name, colour, hollow }) => {
    const room = 25 + textWidth(label(name, 56));
    if (x > left && x + room > width) [x, y] = [left, y + LEGEND_ROW];
    x += room;
    const key = hollow
      ? html`<path d="M${x - room + 5.5},${y - 0.5}l6,6l-6,6l-6,-6z" fill="none" stroke="${colour}" stroke-width="1.5"></path>`
      : html`<rect x="${x - room}" y="${y}" width="11" height="11" rx="2" fill="${colour}"></rect>`;
    return html`${key}<text x="${x - room + 16}" y="${y + 10}">${label(name, 56)}</text>`;
  });
  return { marks, height: entries.length > 0 ? y + LEGEND_ROW - 4 : top };
}

/** One SVG that holds the drawing, its legend and its styles, so that it is whole when saved alone. */
export function standalone(
  drawing: Markup,
  { width, height, left = 0, title }: { width: number; height: number; left?: number; title?: string },
  entries: readonly LegendEntry[] = [],
): Markup {
  const heading =
    title &&
    html`<text x="${left}" y="19" font-size="14" font-weight="600">${label(title, Math.floor(width / 7.5))}</text>`;
  const legend = drawLegend(entries, left, title ? TITLE_ROW : 0, width);
  const total = height + legend.height;
  return html`<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" height="${total}" viewBox="0 0 ${width} ${total}" font-family="${FONT}" font-size="12" fill="${INK}" color="${INK}"><rect width="${width}" height="${total}" fill="#fff"></rect>${heading}${legend.marks}<g transform="translate(0,${legend.height})">${drawing}</g></svg>`;
}

const { document } = parseHTML('<!doctype html><html></html>');

interface DomNode {
  nodeType: number;
  nodeName: string;
  textContent: string;
  attributes: Iterable<{ name: string; value: string }>;
  childNodes: Iterable<DomNode>;
}

const ELEMENT_NODE = 1;

/** Serialised here rather than by the DOM library, so that one function escapes all that reaches the page. */
function childrenOf(parent: DomNode): Markup[] {
  return [...parent.childNodes].map((node) => {
    if (node.nodeType !== ELEMENT_NODE) return html`${node.textContent}`;
    const tag = new Markup(node.nodeName.toLowerCase());
    if (tag.text === 'style') return html``;
    const attributes = [...node.attributes].map(({ name, value }) => {
      const geometry = /^(d|x|y|[xy][12]|c[xy]|width|height|transform)$/.test(name);
      return html` ${name}="${geometry ? value.replace(/(\.\d\d)\d+(?![\de])/g, '$1') : value}"`;
    });
    return html`<${tag}${attributes}>${childrenOf(node)}</${tag}>`;
  });
}

export type SizedPlot = Plot.PlotOptions & { width: number; height: number };

/** The axes and marks alone, to be placed in an SVG. */
export function drawingOf(options: SizedPlot): Markup {
  const svg = Plot.plot({ ...options, document, figure: false }) as unknown as DomNode;
  return html`<g text-anchor="middle">${childrenOf(svg)}</g>`;
}

/** `overlay` is drawn on top, in pixels: for more shapes than a DOM node each could carry. */
export function plot(options: SizedPlot, legend: readonly LegendEntry[] = [], overlay?: Markup): Markup {
  const { width, height, marginLeft } = options;
  const left = width < HALF_WIDTH ? 0 : Math.min(marginLeft ?? 0, LEGEND_INDENT);
  return standalone(html`${drawingOf(options)}${overlay}`, { width, height, left }, legend);
}
