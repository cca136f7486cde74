import { instance } from '@viz-js/viz';
import { html, type Markup } from './markup.js';

export interface GraphNode {
  /** Pixels. */
  width: number;
  height: number;
  /** Centred on the origin. */
  picture: Markup;
}

export interface GraphLink {
  from: number;
  to: number;
  critical: boolean;
  dashed?: boolean;
  /** Made of digits, commas and words of our own. */
  text?: string;
}

export const CRITICAL = { name: 'critical path', colour: '#000000' };
const LINK_COLOUR = '#aab3bd';
const POINTS_PER_INCH = 72;
const PADDING = 10;

interface Layout {
  bb: string;
  objects: { name: string; pos: string }[];
  edges?: { id: string; pos?: string; lp?: string }[];
}

/**
 * Graphviz places the nodes and routes the links; the drawing is ours, so no name passes through its syntax.
 * The picture shrinks to `mostWidth`.
 */
export async function drawGraph(
  nodes: readonly GraphNode[],
  links: readonly GraphLink[],
  { mostWidth, spacing }: { mostWidth: number; spacing: number },
): Promise<{ drawing: Markup; width: number; height: number }> {
  const viz = await instance();
  const layout = viz.renderJSON({
    graphAttributes: {
      rankdir: 'LR',
      nodesep: spacing / 2 / POINTS_PER_INCH,
      ranksep: spacing / POINTS_PER_INCH,
      nslimit: 4,
      mclimit: 0.5,
    },
    nodeAttributes: { label: '', fixedsize: true },
    edgeAttributes: { arrowsize: 0.5, fontsize: 13 },
    nodes: nodes.map(({ width, height }, i) => ({
      name: String(i),
      attributes: {
        width: width / POINTS_PER_INCH,
        height: height / POINTS_PER_INCH,
        shape: width === height ? 'circle' : 'box',
      },
    })),
    edges: links.map(({ from, to, critical, text }, i) => ({
      tail: String(from),
      head: String(to),
      attributes: { id: i, weight: critical ? 20 : 1, ...(text && { label: text }) },
    })),
  }) as Layout;

  const [, , right, top] = layout.bb.split(',').map(Number);
  const point = (text: string): [number, number] => {
    const [x, y] = text.split(',').slice(-2).map(Number);
    return [Math.round(x * 10) / 10, Math.round((top - y) * 10) / 10];
  };
  const routes = (layout.edges ?? []).flatMap(({ id, pos, lp }) => (pos ? { link: links[Number(id)], pos, lp } : []));
  const drawnLinks = routes
    .sort((a, b) => Number(a.link.critical) - Number(b.link.critical))
    .map(({ link, pos, lp }) => {
      // Graphviz gives the arrow's tip, then the points of a cubic spline that ends at its base.
      const [tip, first, ...rest] = pos.split(' ').map(point);
      const [x, y] = rest.at(-1) ?? first;
      const [dx, dy] = [(tip[1] - y) / 2.2, (x - tip[0]) / 2.2];
      const colour = link.critical ? CRITICAL.colour : LINK_COLOUR;
      const head = [tip, [x + dx, y + dy], [x - dx, y - dy]]
        .map((corner) => corner.map((n) => n.toFixed(1)).join())
        .join(' ');
      const text =
        lp &&
        html`<text x="${point(lp)[0]}" y="${point(lp)[1] + 4}" text-anchor="middle" fill="#55606e">${link.text}</text>`;
      return html`<path d="M${first.join()}C${rest.join(' ')}" fill="none" stroke="${colour}" stroke-width="${link.critical ? 2.2 : 0.8}"${link.dashed && html` stroke-dasharray="3 3"`}></path><polygon points="${head}" fill="${colour}"></polygon>${text}`;
    });
  const drawnNodes = layout.objects.map(
    ({ name, pos }) => html`<g transform="translate(${point(pos).join()})">${nodes[Number(name)].picture}</g>`,
  );
  const scale = Math.min(1.25, mostWidth / (right + 2 * PADDING));
  const left = (mostWidth / scale - right) / 2;
  return {
    drawing: html`<g transform="scale(${scale.toFixed(4)}) translate(${left.toFixed(1)},${PADDING})">${drawnLinks}${drawnNodes}</g>`,
    width: mostWidth,
    height: Math.ceil((top + 2 * PADDING) * scale),
  };
}
