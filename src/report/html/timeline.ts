import * as Plot from '@observablehq/plot';
import type { Timeline } from '../../runtime/report.js';
import { count, formatPercent, formatSeconds } from '../format.js';
import { busyShare, nodeId, secondsPerTick, spanOf } from '../measures.js';
import type { RunResult } from '../types.js';
import { timeUnit } from '../units.js';
import { axis, shortNumber } from './charts.js';
import { KernelColours } from './kernel-colours.js';
import { html, type Markup } from './markup.js';
import { figure, type Section } from './page.js';
import { FULL_WIDTH, label, plot } from './plot.js';

const MARGIN = { left: 62, right: 20, top: 6, bottom: 42 };
const AREA_WIDTH = FULL_WIDTH - MARGIN.left - MARGIN.right;
const STEAL = { name: 'stolen task', colour: '#000000' };

// What one page may hold over all its runs. These bound its size, whatever the number of tasks.
const MOST_LABELLED_TASKS = 6000;
const MOST_TASKS = 60_000;
const MOST_CELLS = 120_000;
const MOST_LANES = 288;
const SHADES = 4;
const FEW_STEALS = 500;

/** Where a task goes in the drawing, in pixels from the area's corner. */
interface Frame {
  lanes: number;
  laneHeight: number;
  laneOf: readonly number[];
  x(time: number): number;
  colourOf(row: number): number;
}

const round = (value: number): number => Math.round(value * 100) / 100;

function box({ laneHeight }: Frame, lane: number, x: number, width: number): string {
  const height = laneHeight >= 5 ? laneHeight - Math.ceil(laneHeight / 10) : laneHeight;
  return `M${round(x)} ${round(lane * laneHeight)}h${round(width)}v${round(height)}h${-round(width)}z`;
}

function eachTask(
  report: RunResult,
  timeline: Timeline,
  frame: Frame,
  colours: KernelColours,
  labelled: boolean,
): Markup[] {
  const shapes = timeline.start.map((start, row) => {
    const width = frame.x(timeline.end[row]) - frame.x(start);
    return box(
      frame,
      frame.laneOf[timeline.worker[row]],
      frame.x(start),
      width > 4 ? width - 0.6 : Math.max(width, 0.15),
    );
  });
  if (!labelled) {
    return colours.legend.map(
      ({ colour }, c) =>
        html`<path fill="${colour}" d="${shapes.filter((_, row) => frame.colourOf(row) === c).join('')}"></path>`,
    );
  }
  return shapes.map((shape, row) => {
    const kernel = timeline.kernels[timeline.kernel[row]];
    const time = formatSeconds((timeline.end[row] - timeline.start[row]) * secondsPerTick(report));
    const victim = timeline.stolenFrom[row];
    const stolen = victim >= 0 && `, stolen from node ${nodeId(report, victim)}`;
    return html`<path fill="${colours.of(kernel)}" d="${shape}"><title>${label(kernel)} ${timeline.id[row]}: ${time}${stolen}</title></path>`;
  });
}

/** A cell has the colour of the kernel that ran longest in it, and is paler the more of it was idle. */
function eachCell(timeline: Timeline, frame: Frame, colours: KernelColours, columns: number): Markup[] {
  const kinds = colours.legend.length;
  const cellWidth = AREA_WIDTH / columns;
  const busy = new Float64Array(frame.lanes * columns * kinds);
  timeline.start.forEach((start, row) => {
    const [from, to] = [frame.x(start) / cellWidth, frame.x(timeline.end[row]) / cellWidth];
    const lane = frame.laneOf[timeline.worker[row]];
    for (let column = Math.floor(from); column < Math.min(to, columns); column++) {
      busy[(lane * columns + column) * kinds + frame.colourOf(row)] +=
        Math.min(to, column + 1) - Math.max(from, column);
    }
  });

  const paths = Array.from({ length: kinds * SHADES }, () => '');
  for (let lane = 0; lane < frame.lanes; lane++) {
    const workers = frame.laneOf.filter((other) => other === lane).length;
    const styles = Array.from({ length: columns }, (_, column) => {
      const cell = busy.subarray((lane * columns + column) * kinds, (lane * columns + column + 1) * kinds);
      const share = cell.reduce((a, b) => a + b, 0) / workers;
      const shade = Math.min(SHADES, Math.max(1, Math.round(share * SHADES)));
      return share > 0 ? cell.indexOf(Math.max(...cell)) * SHADES + shade - 1 : -1;
    });
    for (let first = 0, last = 1; first < columns; first = last++) {
      while (styles[last] === styles[first]) last++;
      if (styles[first] >= 0) paths[styles[first]] += box(frame, lane, first * cellWidth, (last - first) * cellWidth);
    }
  }
  return paths.flatMap((d, style) => {
    const { colour } = colours.legend[Math.floor(style / SHADES)];
    return d
      ? html`<path fill="${colour}" fill-opacity="${((style % SHADES) + 1) / SHADES}" d="${d}" shape-rendering="crispEdges"></path>`
      : [];
  });
}

/** At most one mark in a cell: a notch at the task's start. While they are few, they are large enough to find. */
function stealMarks(timeline: Timeline, frame: Frame, columns: number): Markup {
  const marks = new Map<number, [x: number, y: number]>();
  timeline.stolenFrom.forEach((victim, row) => {
    if (victim < 0) return;
    const [lane, x] = [frame.laneOf[timeline.worker[row]], frame.x(timeline.start[row])];
    const cell = lane * (columns + 1) + Math.floor((x / AREA_WIDTH) * columns);
    if (!marks.has(cell)) marks.set(cell, [x, lane * frame.laneHeight]);
  });
  const [width, height] = marks.size <= FEW_STEALS ? [3, 5] : [1.4, Math.min(5, frame.laneHeight)];
  const path = [...marks.values()].map(([x, y]) => `M${round(x + width / 2)} ${y}v${height}`).join('');
  return html`<path aria-label="steals" stroke="${STEAL.colour}" stroke-width="${width}" d="${path}"></path>`;
}

function drawRun(
  report: RunResult,
  timeline: Timeline,
  title: string,
  colours: KernelColours,
  runs: number,
  longest: number,
): Markup {
  const { workerNodes } = timeline;
  const seat = report.backend === 'sim' ? 'core' : 'worker';
  const order = workerNodes.map((_, worker) => worker).sort((a, b) => workerNodes[a] - workerNodes[b] || a - b);
  const together = Math.ceil(order.length / MOST_LANES);
  const lanes = Math.ceil(order.length / together);
  const laneOf: number[] = [];
  for (const [place, worker] of order.entries()) laneOf[worker] = Math.floor(place / together);
  const laneHeight = Math.max(1, Math.min(lanes > 8 ? 18 : 28, Math.floor((runs > 1 ? 288 : 576) / lanes)));
  const origin = spanOf(timeline).start;
  const tick = secondsPerTick(report);
  const kernelColours = timeline.kernels.map((kernel) => colours.indexOf(kernel));
  const frame: Frame = {
    lanes,
    laneHeight,
    laneOf,
    x: (time) => (((time - origin) * tick) / longest) * AREA_WIDTH,
    colourOf: (row) => kernelColours[timeline.kernel[row]],
  };

  const tasks = timeline.id.length;
  const columns = Math.max(1, Math.min(AREA_WIDTH / 2, Math.floor(MOST_CELLS / runs / lanes)));
  const merged = tasks * runs > MOST_TASKS || together > 1;
  const shapes = merged
    ? eachCell(timeline, frame, colours, columns)
    : eachTask(report, timeline, frame, colours, tasks * runs <= MOST_LABELLED_TASKS);
  const steals = timeline.stolenFrom.filter((victim) => victim >= 0).length;

  // Several nodes are labelled at their middles; a single node has its workers labelled.
  const byNode = new Set(workerNodes).size > 1;
  const groups = new Map<number, number[]>();
  for (const worker of order) {
    const name = byNode ? nodeId(report, workerNodes[worker]) : worker;
    groups.set(name, [groups.get(name)?.[0] ?? laneOf[worker], laneOf[worker] + 1]);
  }
  const every = Math.ceil((groups.size * 13) / (lanes * laneHeight));
  const ticks = new Map(
    [...groups].filter((_, i) => i % every === 0).map(([name, [top, bottom]]) => [(top + bottom) / 2, name]),
  );
  const unit = timeUnit(longest);
  const svg = plot(
    {
      width: FULL_WIDTH,
      height: MARGIN.top + lanes * laneHeight + MARGIN.bottom,
      marginLeft: MARGIN.left,
      marginRight: MARGIN.right,
      marginTop: MARGIN.top,
      marginBottom: MARGIN.bottom,
      x: {
        ...axis(`${report.backend === 'sim' ? 'Simulated time' : 'Time'} from the first task (${unit.name})`),
        domain: [0, longest / unit.size],
        tickFormat: shortNumber,
      },
      y: {
        ...axis(byNode && lanes * laneHeight > 90 ? `${seat}s, by node` : byNode ? 'node' : seat),
        domain: [lanes, 0],
        ticks: [...ticks.keys()],
        tickSize: 0,
        tickFormat: (lane: number) => String(ticks.get(lane)),
      },
      marks: [
        Plot.frame({ fill: '#f1f3f6' }),
        Plot.ruleY(byNode && every === 1 ? [...groups.values()].map(([top]) => top).slice(1) : [], {
          stroke: '#d3d9e0',
        }),
      ],
    },
    [...colours.legend, ...(steals > 0 ? [STEAL] : [])],
    html`<g transform="translate(${MARGIN.left},${MARGIN.top})">${shapes}${steals > 0 && stealMarks(timeline, frame, columns)}</g>`,
  );
  const note = merged
    ? `Aggregated: ${count(tasks, 'task')} in ${columns} steps of ${formatSeconds(longest / columns)}${together > 1 ? `, ${together} ${seat}s to a row` : ''}. A step has the colour of the kernel that ran longest in it, and is paler the more of it was idle.`
    : undefined;
  const facts = `${count(tasks, 'task')}, ${count(steals, 'steal')}, ${seat}s busy ${formatPercent(busyShare(timeline))} of the time`;
  return figure(title ? `${title}: ${facts}` : facts, svg, note);
}

export function timelineSection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const runs = reports.flatMap((report, i) =>
    report.timeline?.id.length ? { report, timeline: report.timeline, name: names[i] } : [],
  );
  if (runs.length === 0) return undefined;
  const colours = new KernelColours(runs.map(({ timeline }) => timeline));
  const longest =
    Math.max(
      ...runs.map(({ report, timeline }) => (spanOf(timeline).end - spanOf(timeline).start) * secondsPerTick(report)),
    ) || 1e-9;
  return {
    title: 'Timeline',
    lead: `A row for each ${runs[0].report.backend === 'sim' ? 'core' : 'worker'}, blank while it is idle or in the runtime's own work.${runs.length > 1 ? ' The runs share one time axis.' : ''}`,
    content: runs.map(({ report, timeline, name }) =>
      drawRun(report, timeline, reports.length > 1 ? name : '', colours, runs.length, longest),
    ),
  };
}
