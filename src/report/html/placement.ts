import type { ArrayPlacement } from '../../backends/simulated/placements.js';
import { formatBytes } from '../../support/units.js';
import type { RunResult } from '../types.js';
import { html, type Markup } from './markup.js';
import { FONT, figure, row, type Section } from './page.js';

const SIDE = 228;
const GAP = 16;
const CAPTION = 22;
const PER_ROW = 4;
const UNTOUCHED = '#eef1f4';

/** The nodes of a module share a hue, and differ in lightness. */
function coloursOf(report: RunResult): string[] {
  const { nodes = [], numa } = report.config.machine ?? {};
  const perModule = typeof numa?.nodesPerModule === 'number' ? numa.nodesPerModule : nodes.length;
  const groups = nodes.map((_, node) => Math.floor(node / perModule));
  const modules = [...new Set(groups)];
  return groups.map((group, node) => {
    const [rank, size] = [groups.slice(0, node), groups].map((some) => some.filter((each) => each === group).length);
    if (modules.length === 1) return `hsl(${Math.round((330 * rank) / size + 205) % 360} 62% 50%)`;
    const hue = Math.round((360 * modules.indexOf(group)) / modules.length + 205) % 360;
    return `hsl(${hue} 62% ${Math.round(30 + (44 * (rank + 0.5)) / size)}%)`;
  });
}

/** One rectangle for each run of cells with the same home. */
function cells({ columns, homes }: ArrayPlacement, colours: readonly string[]): Markup {
  const runs: Markup[] = [];
  for (let start = 0, end = 1; start < homes.length; start = end++) {
    while (end % columns !== 0 && homes[end] === homes[start]) end++;
    const [x, y, fill] = [start % columns, Math.floor(start / columns), colours[homes[start]] ?? UNTOUCHED];
    runs.push(html`<rect x="${x}" y="${y}" width="${end - start}" height="1" fill="${fill}"/>`);
  }
  const box = `0 0 ${columns} ${Math.ceil(homes.length / columns)}`;
  return html`<svg y="${CAPTION}" width="${SIDE}" height="${SIDE}" viewBox="${box}" preserveAspectRatio="none" shape-rendering="crispEdges">${runs}</svg>`;
}

function arrayFigure(
  first: ArrayPlacement,
  at: number,
  reports: readonly RunResult[],
  names: readonly string[],
): Markup {
  const panels = reports.flatMap((report, i) => {
    const own = report.placements?.[at];
    return own?.array === first.array ? [html`<text y="14">${names[i]}</text>${cells(own, coloursOf(report))}`] : [];
  });
  const width = Math.min(panels.length, PER_ROW) * (SIDE + GAP);
  const height = Math.ceil(panels.length / PER_ROW) * (SIDE + CAPTION + GAP);
  const placed = panels.map((panel, i) => {
    const [x, y] = [(i % PER_ROW) * (SIDE + GAP), Math.floor(i / PER_ROW) * (SIDE + CAPTION + GAP)];
    return html`<g transform="translate(${x} ${y})">${panel}</g>`;
  });
  const title = `${first.array}, ${formatBytes(first.bytes)}, ${first.isMatrix ? 'as a matrix' : 'by address, row by row'}`;
  return figure(
    title,
    html`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${title}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONT}" font-size="13">${placed}</svg>`,
  );
}

/** Where each array lies, in each run side by side. */
export function placementSection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const arrays = reports.findLast(({ placements }) => placements)?.placements ?? [];
  if (arrays.length === 0) return undefined;
  return {
    title: 'Placement',
    lead:
      'Where the largest arrays lay when the run ended. Each node has its own colour, and the nodes of a module share a hue. ' +
      'A cell shows the node that holds its middle; pale grey is memory that no task touched.',
    content: row(arrays.map((array, at) => arrayFigure(array, at, reports, names))),
  };
}
