import * as Plot from '@observablehq/plot';
import { type Classes, MESSAGE_CLASSES } from '../../machine/parts/network/messages.js';
import { formatBytes } from '../../support/units.js';
import { CLASS_MEANINGS } from '../finding.js';
import { formatNumber, formatRatio, formatSeconds } from '../format.js';
import { ALL_TRAFFIC, bytesOf, nodeId, type Scope, timeOf } from '../measures.js';
import { marked } from '../sampling.js';
import type { RunResult } from '../types.js';
import { byteUnit, timeUnit } from '../units.js';
import { axis, type BarOptions, shortNumber, stackedBars } from './charts.js';
import { html, type Markup } from './markup.js';
import { figure, row, type Section } from './page.js';
import { colourScale, FULL_WIDTH, HALF_WIDTH, INK, label, legendOf, NEUTRAL, PALETTE, plot } from './plot.js';
import { studyCharts } from './study-charts.js';

const CLASS_LEGEND = legendOf(MESSAGE_CLASSES.map((name) => `${name} ${CLASS_MEANINGS[name]}`));

/** The width of each of `count` small pictures, in rows of up to three. */
const widthAmong = (count: number): number =>
  count === 1 ? FULL_WIDTH : count === 2 || count === 4 ? HALF_WIDTH : 320;

/** `end` is in bytes. */
export function classBars(
  bars: readonly { name: string; classes: Classes }[],
  { end: largest, ...options }: BarOptions,
): Markup {
  const unit = byteUnit(largest ?? Math.max(...bars.map(({ classes }) => bytesOf(classes))));
  const stacks = bars.map(({ name, classes }) => ({
    name,
    parts: MESSAGE_CLASSES.map((each) => classes[each].bytes / unit.size),
    text: formatBytes(bytesOf(classes)),
  }));
  return stackedBars(stacks, `Traffic (${unit.name})`, {
    ...options,
    legend: options.width < HALF_WIDTH ? legendOf(MESSAGE_CLASSES) : CLASS_LEGEND,
    end: largest && largest / unit.size,
  });
}

export function trafficFigure(
  reports: readonly RunResult[],
  names: readonly string[],
  scope: Scope,
  width: number,
): Markup {
  const title = scope === ALL_TRAFFIC ? 'All traffic, by class' : `Traffic ${scope.where}, by class`;
  const runs = reports.flatMap((report, i) => {
    const classes = scope.classes(report);
    return classes ? { name: names[i], classes } : [];
  });
  if (reports.length > 1) return figure(title, classBars(runs, { width }));
  const sizes = MESSAGE_CLASSES.map((name) => runs[0].classes[name].bytes);
  const unit = byteUnit(Math.max(...sizes));
  const bars = CLASS_LEGEND.map((entry, i) => ({
    ...entry,
    parts: [sizes[i] / unit.size],
    text: formatBytes(sizes[i]),
  }));
  return figure(title, stackedBars(bars, marked(`Traffic (${unit.name})`, ...reports), { width, rowHeight: 26 }));
}

export function timeFigure(
  reports: readonly RunResult[],
  names: readonly string[],
  width: number,
  top: number,
): Markup {
  const unit = timeUnit(Math.max(...reports.map(timeOf)));
  const kind = reports[0].backend === 'sim' ? 'Simulated time' : 'Wall time';
  const bars = reports.map((report, i) => ({
    name: names[i],
    parts: [timeOf(report) / unit.size],
    text: formatSeconds(timeOf(report)),
    colour: NEUTRAL,
  }));
  return figure(kind, stackedBars(bars, `${kind} (${unit.name})`, { width, top }));
}

/** Speed against a numeric setting, such as the workers. */
export function scalingSection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const key = reports[0].varied?.key;
  if (!key || reports.length < 2 || !reports.every(({ varied }) => typeof varied?.value === 'number')) return undefined;
  const xs = reports.map(({ varied }) => Number(varied?.value));
  const measured = reports.map((report, i) => ({
    x: xs[i],
    y: timeOf(reports[0]) / timeOf(report),
    series: 'measured',
  }));
  const ideal =
    key === 'workers' || key === 'cores' ? xs.map((x) => ({ x, y: x / xs[0], series: 'in proportion' })) : [];
  const chart = { kind: 'lines' as const, x: key, y: `Speed-up over ${names[0]} (×)`, points: [...measured, ...ideal] };
  const best = Math.max(...measured.map(({ y }) => y));
  return {
    title: 'Scaling',
    content: studyCharts(chart, true).map((svg) =>
      figure(marked(`Speed-up by ${key}: at most ${formatRatio(best)}`, ...reports), svg),
    ),
  };
}

/** Powers of ten that the heat map's colours span. */
const DECADES = 4;
const RAMP_STEPS = 32;

function heatMap(
  report: RunResult,
  matrix: readonly (readonly number[])[],
  largest: number,
  width: number,
  tips: boolean,
): Markup {
  const side = Math.min(width, 420) - 52;
  const every = Math.ceil((matrix.length * 17) / side);
  const nodes = {
    ticks: matrix.map((_, i) => i).filter((i) => i % every === 0),
    tickSize: 0,
    tickFormat: (i: number) => String(nodeId(report, i)),
    padding: matrix.length > 32 ? 0 : 0.05,
    round: false,
  };
  const color: Plot.ScaleOptions = {
    type: 'log',
    scheme: 'viridis',
    reverse: true,
    domain: [largest / 10 ** DECADES, largest],
    clamp: true,
  };
  const { apply } = Plot.scale({ color });
  const cells = matrix.flatMap((targets, from) =>
    targets.flatMap((bytes, to) => (bytes > 0 ? { from, to, bytes } : [])),
  );
  const tip = ({ from, to, bytes }: (typeof cells)[number]): string =>
    `node ${nodeId(report, from)} to node ${nodeId(report, to)}: ${formatBytes(bytes)}`;
  const at = (share: number): number => largest / 10 ** (DECADES * (1 - share));
  const ramp = Array.from(
    { length: RAMP_STEPS },
    (_, i) =>
      html`<rect x="${((i * side) / RAMP_STEPS).toFixed(1)}" width="${(side / RAMP_STEPS + 0.5).toFixed(1)}" height="9" fill="${apply(at((i + 0.5) / RAMP_STEPS))}"></rect>`,
  );
  const marks = ['start', 'middle', 'end'].map(
    (anchor, i) =>
      html`<text x="${(i * side) / 2}" y="23" text-anchor="${anchor}">${i === 0 && '≤ '}${formatBytes(at(i / 2))}</text>`,
  );
  return plot(
    {
      width: side + 52,
      height: side + 84,
      marginLeft: 44,
      marginRight: 8,
      marginTop: 6,
      marginBottom: 78,
      x: { ...axis('To node'), ...nodes, type: 'band', domain: matrix.map((_, i) => i), labelOffset: 34 },
      y: { ...axis('From node'), ...nodes, type: 'band', domain: matrix.map((_, i) => i) },
      color,
      marks: [
        Plot.frame({ fill: '#f1f3f6' }),
        Plot.cell(cells, { x: 'to', y: 'from', fill: 'bytes', ...(tips && { title: tip }) }),
      ],
    },
    [],
    html`<g transform="translate(44,${side + 54})">${ramp}${marks}</g>`,
  );
}

const MOST_CELLS = 20_000;
const MOST_MODULES = 32;

export function nodeSection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const runs = reports.flatMap((report, i) => {
    const matrix = report.traffic?.nodeToNode;
    return matrix && matrix.length > 1
      ? { report, matrix, name: names[i], modules: report.traffic?.modules ?? [] }
      : [];
  });
  const all = runs.flatMap(({ matrix }) => matrix.flat());
  const largest = all.reduce((a, b) => Math.max(a, b), 0);
  if (largest === 0) return undefined;
  const shown = runs.slice(0, Math.max(1, Math.floor((MOST_CELLS * runs.length) / all.length)));
  const alone = reports.length === 1;
  const width = alone ? HALF_WIDTH : Math.min(HALF_WIDTH, widthAmong(shown.length));
  const busiest = Math.max(0, ...shown.flatMap(({ modules }) => modules.map((module) => bytesOf(module.incoming))));
  const maps = shown.map(({ report, matrix, name }) =>
    figure(alone ? 'Bytes from node to node' : label(name), heatMap(report, matrix, largest, width, all.length < 5000)),
  );
  const switches = shown.map(({ modules, name }) => {
    const bars = modules.map((module, i) => ({ name: `module ${i}`, classes: module.incoming }));
    return (
      bars.length > 0 &&
      bars.length <= MOST_MODULES &&
      figure(
        alone ? 'Traffic into each switch' : `${label(name)}: into each switch`,
        classBars(bars, { width, end: busiest }),
      )
    );
  });
  return {
    title: 'Node to node',
    lead: `The diagonal is traffic that stays on its node. Colours are logarithmic${alone ? '' : ' and shared by the runs'}; grey is none.${shown.length < runs.length ? ` The first ${shown.length} runs are shown.` : ''}`,
    content: alone ? row(maps, switches) : [row(maps), row(switches)],
  };
}

export function occupancySection(reports: readonly RunResult[], names: readonly string[]): Section | undefined {
  const runs = reports.flatMap((report, i) =>
    report.directory?.peakEntries ? { ...report.directory, report, name: names[i] } : [],
  );
  if (runs.length === 0) return undefined;
  const unit = timeUnit(Math.max(...runs.map(({ report }) => timeOf(report))));
  const figures = [];
  for (let first = 0; first < runs.length; first += PALETTE.length) {
    const group = runs.slice(first, first + PALETTE.length);
    const legend = legendOf(group.map(({ name }) => name));
    const points = group.flatMap(({ timeline, report, name }) =>
      timeline.map(({ cycle, entries }) => ({
        name,
        entries,
        time: (cycle / (report.cycles || 1)) * (timeOf(report) / unit.size),
      })),
    );
    const capacities = [...new Set(group.map(({ capacity }) => capacity))];
    const capacity = capacities.length === 1 ? capacities[0] : undefined;
    // A capacity far above the use would flatten the curves, so it is then only named.
    const limit =
      capacity && capacity <= 3 * Math.max(...group.map(({ peakEntries }) => peakEntries)) ? [capacity] : [];
    const svg = plot(
      {
        width: FULL_WIDTH,
        height: 250,
        marginLeft: 62,
        marginTop: 20,
        marginBottom: 42,
        x: { ...axis(`Simulated time (${unit.name})`), tickFormat: shortNumber },
        y: { ...axis('Entries in use'), grid: true, zero: true, ticks: 5, tickFormat: shortNumber },
        color: colourScale(legend),
        marks: [
          Plot.ruleY([0], { stroke: INK }),
          Plot.ruleY(limit, { stroke: INK, strokeDasharray: '4 3' }),
          Plot.text(limit, { y: Plot.identity, text: () => 'capacity', frameAnchor: 'right', dy: -9 }),
          Plot.line(points, { x: 'time', y: 'entries', stroke: 'name', strokeWidth: 2, curve: 'step-after' }),
        ],
      },
      reports.length > 1 ? legend : [],
    );
    figures.push(figure(`Directory entries in use${capacity ? `, of ${formatNumber(capacity)}` : ''}`, svg));
  }
  return { title: 'Directory occupancy', lead: 'Summed over the directories of the machine.', content: figures };
}
