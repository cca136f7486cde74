/** Figures that are derived from a report, each in one way for all renderers. */

import { type Classes, MESSAGE_CLASSES } from '../machine/parts/network/messages.js';
import type { Timeline } from '../runtime/report.js';
import { formatValue } from './format.js';
import type { RunResult } from './types.js';

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

export const bytesOf = (classes: Classes): number => sum(MESSAGE_CLASSES.map((name) => classes[name].bytes));

const secondsPerCycle = ({ config }: RunResult): number => 1e-9 / (config.machine?.clock ?? 1);

/** Simulated seconds, or on threads wall seconds. */
export const timeOf = (report: RunResult): number =>
  report.cycles === undefined ? report.seconds : report.cycles * secondsPerCycle(report);

export const secondsPerTick = (report: RunResult): number =>
  report.timeline?.unit === 'microseconds' ? 1e-6 : secondsPerCycle(report);

/** The machine's own id for the node at an index. */
export const nodeId = ({ config }: RunResult, index: number): number =>
  (config.machine ?? config.topology)?.nodes[index]?.id ?? index;

export function spanOf({ start, end }: Timeline): { start: number; end: number } {
  return { start: start.reduce((a, b) => Math.min(a, b), start[0] ?? 0), end: end.reduce((a, b) => Math.max(a, b), 0) };
}

/** Of the workers' time from the first task's start to the last one's end, the share spent in tasks. */
export function busyShare(timeline: Timeline): number {
  const span = spanOf(timeline);
  const busy = timeline.start.reduce((total, start, row) => total + timeline.end[row] - start, 0);
  return busy && busy / ((span.end - span.start) * timeline.workerNodes.length);
}

export function remoteShare({ memory }: RunResult): number | undefined {
  return memory && memory.local + memory.remote > 0 ? memory.remote / (memory.local + memory.remote) : undefined;
}

/** The first-level counters, summed over the cores. */
export function coreTotals({ cores = [] }: RunResult): Record<string, number> {
  const totals = new Map<string, number>();
  for (const [name, value] of cores.flatMap(Object.entries)) totals.set(name, (totals.get(name) ?? 0) + value);
  return Object.fromEntries(totals);
}

export function missRate(report: RunResult): number | undefined {
  const { readMisses, writeMisses } = coreTotals(report);
  return report.accesses ? (readMisses + writeMisses) / report.accesses : undefined;
}

export interface Scope {
  /** Completes "traffic ...". */
  where: string;
  classes(report: RunResult): Classes | undefined;
}

export const ALL_TRAFFIC: Scope = { where: 'in all', classes: ({ traffic }) => traffic?.total };
export const BETWEEN_NODES: Scope = { where: 'between nodes', classes: ({ traffic }) => traffic?.interNode };
/** Counted once, where a message enters its switch. */
export const BETWEEN_MODULES: Scope = {
  where: 'between modules',
  classes: ({ traffic }) => traffic?.interModule.incoming,
};

/** The scopes that the simulated runs' machines all have, the costliest first. */
export function scopesOf(reports: readonly RunResult[]): Scope[] {
  const simulated = reports.filter(({ traffic }) => traffic);
  if (simulated.length === 0) return [];
  return [
    ...(simulated.every(({ traffic }) => traffic?.modules.length) ? [BETWEEN_MODULES] : []),
    ...(simulated.every(({ config }) => (config.machine?.nodes.length ?? 1) > 1) ? [BETWEEN_NODES] : []),
    ALL_TRAFFIC,
  ];
}

export function trafficOf(report: RunResult, scope: Scope): number | undefined {
  const classes = scope.classes(report);
  return classes && bytesOf(classes);
}

const PROPER_NAMES = new Map([
  ...['dft', 'di', 'naft', 'pt'].map((name) => [name, name.toUpperCase()] as const),
  ['raccd', 'RaCCD'],
  ['raccd+adr', 'RaCCD+ADR'],
]);

export const properName = (name: string): string => PROPER_NAMES.get(name) ?? name;

/** `NAFT`, `full-map`, `l1.ways=4`. */
export function settingName(key: string, value: unknown): string {
  if (key === 'coherence' && value === 'full') return 'Full coherence';
  if (key === 'regime' || key === 'coherence') return properName(formatValue(value));
  if (typeof value === 'string' && /^\D/.test(value) && !key.startsWith('params.')) return value;
  return `${key.replace(/^params\./, '')}=${formatValue(value)}`;
}

/** What tables and charts call each run of a page. */
export function namesOf(reports: readonly RunResult[]): string[] {
  const candidates: ((report: RunResult) => string | undefined)[] = [
    ({ varied }) => varied && settingName(varied.key, varied.value),
    ({ program }) => program,
    ({ config }) => config.machine?.name,
    ({ config }) => config.regime && properName(config.regime),
    ({ config }) => config.coherence && properName(config.coherence),
  ];
  const distinct = candidates
    .map((candidate) => reports.map(candidate))
    .find((names): names is string[] => names.every(Boolean) && new Set(names).size === reports.length);
  return distinct ?? reports.map((_, i) => `run ${i + 1}`);
}

const NOT_COUNTERS = new Set([
  'prefetch',
  'schema',
  'config',
  'params',
  'varied',
  'result',
  'timeline',
  'profile',
  'host',
]);

/** Every single number of a report by its dotted name, with `cores.*` summed over the cores. */
export function countersOf(report: RunResult): Map<string, number> {
  const counters = new Map<string, number>();
  function visit(name: string, value: unknown): void {
    if (typeof value === 'number') counters.set(name, value);
    else if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
      for (const [key, inner] of Object.entries(value)) visit(`${name}.${key}`, inner);
    }
  }
  for (const [name, value] of Object.entries(report)) {
    if (!NOT_COUNTERS.has(name)) visit(name, name === 'cores' ? coreTotals(report) : value);
  }
  return counters;
}
