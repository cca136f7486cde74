import type { Timeline } from '../../runtime/report.js';
import { type CriticalPath, criticalPath, type RowEdges, rowEdges, rowOf } from '../critical-path.js';
import { count, formatNumber, formatSeconds } from '../format.js';
import { secondsPerTick } from '../measures.js';
import type { Table } from '../study.js';
import type { RunResult } from '../types.js';
import { CRITICAL, drawGraph, type GraphLink, type GraphNode } from './graph-layout.js';
import { KernelColours } from './kernel-colours.js';
import { html } from './markup.js';
import { figure, htmlTable, type Section } from './page.js';
import { FULL_WIDTH, INK, label, standalone, textWidth } from './plot.js';

/** Beyond these, a drawing of single tasks is a tangle, and the tasks of each kernel are merged. */
const MOST_TASKS = 300;
const MOST_EDGES = 900;
const MOST_IN_A_ROW = 60;
const MOST_KERNELS = 16;

interface Drawing {
  nodes: GraphNode[];
  links: GraphLink[];
}

/** The edges, and a link from each parent to each child. */
function allLinks(
  timeline: Timeline,
  edges: RowEdges,
  visit: (from: number, to: number, child: boolean) => void,
): void {
  for (const [e, from] of edges.from.entries()) visit(from, edges.to[e], false);
  for (const [row, parent] of timeline.parent.entries()) {
    if (parent >= 0 && rowOf(timeline, parent) >= 0) visit(rowOf(timeline, parent), row, true);
  }
}

function taskDrawing(
  timeline: Timeline,
  edges: RowEdges,
  path: CriticalPath,
  colours: KernelColours,
  tick: number,
): Drawing {
  const critical = new Set(path.rows);
  const nodes: GraphNode[] = timeline.id.map((id, row) => {
    const kernel = timeline.kernels[timeline.kernel[row]];
    const time = formatSeconds((timeline.end[row] - timeline.start[row]) * tick);
    const ring = critical.has(row) && html` stroke="${CRITICAL.colour}" stroke-width="2.2"`;
    const picture = html`<circle r="6.5" fill="${colours.of(kernel)}"${ring}><title>${label(kernel)} ${id}: ${time}</title></circle>`;
    return { width: 14, height: 14, picture };
  });
  const links = new Map<string, GraphLink>();
  const link = (from: number, to: number, change: Partial<GraphLink> = {}): void =>
    void links.set(`${from} ${to}`, { from, to, critical: false, ...links.get(`${from} ${to}`), ...change });
  allLinks(timeline, edges, (from, to, dashed) => link(from, to, { dashed }));

  // A taskwait is a bar between the last tasks of one phase and the first of the next.
  const tails = new Set([...links.values()].map(({ from }) => from));
  const heads = new Set([...links.values()].map(({ to }) => to));
  const phases = [...new Set(timeline.phase)].sort((a, b) => a - b);
  const barAfter = (row: number): number => timeline.id.length + phases.indexOf(timeline.phase[row]);
  const picture = html`<rect x="-2" y="-14" width="4" height="28" fill="${INK}"><title>taskwait</title></rect>`;
  nodes.push(...phases.slice(1).map(() => ({ width: 4, height: 28, picture })));
  for (const [row, phase] of timeline.phase.entries()) {
    if (!tails.has(row) && phase !== phases.at(-1)) link(row, barAfter(row));
    if (!heads.has(row) && phase !== phases[0]) link(barAfter(row) - 1, row);
  }
  path.rows.slice(1).forEach((to, i) => {
    const from = path.rows[i];
    const stops = timeline.phase[from] === timeline.phase[to] ? [from, to] : [from, barAfter(from), to];
    for (const [s, stop] of stops.slice(1).entries()) link(stops[s], stop, { critical: true });
  });
  return { nodes, links: [...links.values()] };
}

interface KernelGroup {
  name: string;
  tasks: number;
  time: number;
  criticalTasks: number;
  criticalTime: number;
}

/** The kernels by falling time, the least of them merged, and the group of each row. */
function groupByKernel(
  timeline: Timeline,
  path: CriticalPath,
): { groups: KernelGroup[]; groupOf: (row: number) => number } {
  const duration = (row: number): number => timeline.end[row] - timeline.start[row];
  const times = new Map<number, number>();
  for (const [row, kernel] of timeline.kernel.entries()) times.set(kernel, (times.get(kernel) ?? 0) + duration(row));
  const ranked = [...times].sort((a, b) => b[1] - a[1]).map(([kernel]) => kernel);
  const ranks = new Map(ranked.map((kernel, rank) => [kernel, Math.min(rank, MOST_KERNELS - 1)]));
  const groupOf = (row: number): number => ranks.get(timeline.kernel[row]) ?? 0;
  const names = ranked.slice(0, MOST_KERNELS).map((kernel) => timeline.kernels[kernel]);
  if (ranked.length > MOST_KERNELS) names[MOST_KERNELS - 1] = count(ranked.length - MOST_KERNELS + 1, 'other kernel');
  const groups = names.map((name) => ({ name, tasks: 0, time: 0, criticalTasks: 0, criticalTime: 0 }));
  for (const row of timeline.id.keys()) {
    groups[groupOf(row)].tasks++;
    groups[groupOf(row)].time += duration(row);
  }
  for (const row of path.rows) {
    groups[groupOf(row)].criticalTasks++;
    groups[groupOf(row)].criticalTime += duration(row);
  }
  return { groups, groupOf };
}

function kernelDrawing(timeline: Timeline, edges: RowEdges, path: CriticalPath, colours: KernelColours): Drawing {
  const { groups, groupOf } = groupByKernel(timeline, path);
  const nodes = groups.map(({ name, tasks, criticalTasks }) => {
    const lines = [label(name, 24), count(tasks, 'task')];
    const width = 34 + Math.max(...lines.map(textWidth));
    const picture = html`<rect x="${-width / 2}" y="-22" width="${width}" height="44" rx="5" fill="${colours.of(name)}" fill-opacity="0.3" stroke="${criticalTasks > 0 ? CRITICAL.colour : colours.of(name)}" stroke-width="2"></rect><text y="-3" text-anchor="middle" font-weight="600">${lines[0]}</text><text y="13" text-anchor="middle">${lines[1]}</text>`;
    return { width, height: 44, picture };
  });
  const pairs = groups.flatMap((_, from) =>
    groups.map((_, to) => ({ from, to, edges: 0, critical: false, taskwait: false })),
  );
  const pair = (from: number, to: number): (typeof pairs)[number] => pairs[groupOf(from) * groups.length + groupOf(to)];
  allLinks(timeline, edges, (from, to) => pair(from, to).edges++);
  path.rows.slice(1).forEach((to, i) => {
    pair(path.rows[i], to).critical = true;
    if (timeline.phase[path.rows[i]] !== timeline.phase[to]) pair(path.rows[i], to).taskwait = true;
  });
  const links = pairs
    .filter(({ edges, critical }) => edges > 0 || critical)
    .map(({ from, to, edges, critical, taskwait }) => {
      const text = edges > 0 ? formatNumber(edges) : taskwait ? 'taskwait' : undefined;
      return { from, to, critical, dashed: edges === 0, text };
    });
  return { nodes, links };
}

function kernelTable(timeline: Timeline, path: CriticalPath, tick: number): Table {
  return {
    title: 'Kernels',
    columns: [
      { title: 'Kernel' },
      { title: 'Tasks' },
      { title: 'Mean time', format: 'seconds' },
      { title: 'Share of all work', format: 'percent' },
      { title: 'Tasks on the critical path' },
      { title: 'Share of its length', format: 'percent' },
    ],
    rows: groupByKernel(timeline, path).groups.map(({ name, tasks, time, criticalTasks, criticalTime }) => [
      label(name, 80),
      tasks,
      (time * tick) / tasks,
      time / path.work,
      criticalTasks,
      criticalTime / path.length,
    ]),
  };
}

/** The graph of one run. `others` are the runs on the same page, whose colours it shares. */
export async function graphSection(
  report: RunResult,
  name: string,
  others: readonly RunResult[],
): Promise<Section | undefined> {
  const { timeline } = report;
  if (!timeline?.edges || timeline.id.length === 0) return undefined;
  const colours = new KernelColours(others.flatMap((other) => other.timeline ?? []));
  const tick = secondsPerTick(report);
  const edges = rowEdges(timeline);
  const path = criticalPath(timeline, edges);
  const tasks = timeline.id.length;
  const detailed =
    tasks <= MOST_TASKS &&
    edges.from.length <= MOST_EDGES &&
    path.rows.length <= MOST_IN_A_ROW &&
    tasks / path.rows.length <= MOST_IN_A_ROW;
  const { nodes, links } = detailed
    ? taskDrawing(timeline, edges, path, colours, tick)
    : kernelDrawing(timeline, edges, path, colours);
  const { drawing, ...size } = await drawGraph(nodes, links, { mostWidth: FULL_WIDTH, spacing: detailed ? 14 : 36 });
  const extent = `${count(tasks, 'task')} and ${count(edges.from.length, 'dependence')}`;
  const note = detailed
    ? 'A bar is a taskwait; a dashed line joins a parent to its child.'
    : `Aggregated: ${extent} are too many to draw, so each box holds one kernel's tasks, and each number counts dependences and children.`;
  const limit =
    path.length > 0
      ? `, so at these task times no more than ${formatNumber(path.work / path.length)} workers can be busy on average`
      : '';
  return {
    title: 'Dependence graph',
    lead: `The critical path has ${count(path.rows.length, 'task')} and takes ${formatSeconds(path.length * tick)} of ${formatSeconds(path.work * tick)} of work${limit}.`,
    content: [
      figure(
        name ? `${name}: ${extent}` : extent,
        standalone(drawing, size, [...(detailed ? colours.legend : []), CRITICAL]),
        note,
      ),
      htmlTable(kernelTable(timeline, path, tick)),
    ],
  };
}
