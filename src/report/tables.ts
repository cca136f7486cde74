/** The tables of one run, or of several side by side. The text and the page show the same ones. */

import { MESSAGE_CLASSES } from '../machine/parts/network/messages.js';
import type { CoreCounters } from '../machine/protocol/private-caches.js';
import { CLASS_MEANINGS } from './finding.js';
import { formatCell } from './format.js';
import {
  ALL_TRAFFIC,
  BETWEEN_MODULES,
  BETWEEN_NODES,
  bytesOf,
  countersOf,
  missRate,
  namesOf,
  remoteShare,
  type Scope,
  scopesOf,
  sum,
  timeOf,
  trafficOf,
} from './measures.js';
import { marked } from './sampling.js';
import type { Cell, Column, Table } from './study.js';
import type { RunResult } from './types.js';

interface Line {
  name: string;
  format?: Column['format'];
  value(report: RunResult): number | undefined;
}

/** A column for each run and a row for each line that some run has. */
function sideBySide(title: string, reports: readonly RunResult[], lines: readonly Line[]): Table {
  const titles = (reports.length > 1 ? namesOf(reports) : ['']).map((name, i) => marked(name, reports[i]));
  const rows = lines.flatMap(({ name, format, value }): Cell[][] => {
    const values = reports.map((report) => value(report) ?? null);
    if (values.every((cell) => cell === null)) return [];
    return [[name, ...values.map((cell) => (format && cell !== null ? formatCell(cell, format) : cell))]];
  });
  return { title, columns: [{ title: '' }, ...titles.map((name) => ({ title: name }))], rows };
}

export function summaryTable(reports: readonly RunResult[]): Table {
  const [first] = reports;
  const scopes = scopesOf(reports);
  const speedUp = (report: RunResult): number | undefined =>
    reports.length > 1 && reports.every(({ backend }) => backend === first.backend)
      ? timeOf(first) / timeOf(report)
      : undefined;
  const table = sideBySide('Summary', reports, [
    {
      name: 'Simulated time',
      format: 'seconds',
      value: (report) => (report.backend === 'sim' ? timeOf(report) : undefined),
    },
    {
      name: 'Wall time',
      format: 'seconds',
      value: (report) => (report.backend === 'sim' ? undefined : report.seconds),
    },
    { name: `Speed-up over ${namesOf(reports)[0]}`, format: 'ratio', value: speedUp },
    { name: 'Cycles', value: ({ cycles }) => cycles },
    { name: 'Tasks', value: ({ tasks, trace }) => (trace ? tasks || undefined : tasks) },
    { name: 'Dependences', value: ({ edges, trace }) => (trace ? undefined : edges) },
    { name: 'Steals', value: ({ steals, trace }) => (trace ? undefined : steals) },
    { name: 'Plans adopted', value: ({ partitioning }) => partitioning?.plans },
    { name: 'Time spent on planning', format: 'seconds', value: ({ partitioning }) => partitioning?.seconds },
    { name: 'Failed tasks', value: ({ failed }) => failed || undefined },
    { name: 'Cancelled tasks', value: ({ cancelled }) => cancelled },
    { name: 'Skipped tasks', value: ({ skipped }) => skipped || undefined },
    { name: 'Accesses', value: ({ accesses }) => accesses },
    { name: 'First-level miss rate', format: 'percent', value: missRate },
    { name: 'Directory accesses', value: ({ directory }) => directory?.accesses },
    {
      name: 'Remote memory reads',
      format: 'percent',
      value: (report) => (scopes.includes(BETWEEN_NODES) ? remoteShare(report) : undefined),
    },
    ...scopes.toReversed().map(
      (scope): Line => ({
        name: `Traffic ${scope.where}`,
        format: 'bytes',
        value: (report) => trafficOf(report, scope),
      }),
    ),
    {
      name: 'Sampling error (standard) of misses',
      format: 'percent',
      value: ({ sampling }) => sampling?.error?.misses,
    },
    {
      name: 'Sampling error between modules',
      format: 'percent',
      value: ({ sampling }) => sampling?.error?.interModule,
    },
    { name: 'Findings of the check', value: ({ config, findings }) => (config.check ? findings?.length : undefined) },
  ]);
  const modules = scopes.includes(BETWEEN_MODULES) ? ' Between modules, each message counts once.' : '';
  const note = `Counts cover the whole run, and traffic is the bytes of its coherence messages.${modules}`;
  return scopes.length > 0 ? { ...table, notes: [note] } : table;
}

const className = (name: (typeof MESSAGE_CLASSES)[number]): string => `${name} (${CLASS_MEANINGS[name]})`;

const OUT_OF_SWITCHES: Scope = { where: 'out of switches', classes: ({ traffic }) => traffic?.interModule.outgoing };
export const BETWEEN_MODULES_NOTE =
  'Traffic between modules is counted once, as it enters the coherence switch of its own module.';
const CLASS_NOTE = 'Each row counts the bytes of one class of coherence message.';
const SWITCH_NOTE = `${BETWEEN_MODULES_NOTE} A switch answers some messages and makes others itself, so the two directions differ.`;

function trafficOfRun(report: RunResult): Table {
  const scopes = scopesOf([report]).reverse();
  const shown = scopes.includes(BETWEEN_MODULES) ? [...scopes, OUT_OF_SWITCHES] : scopes;
  const title = (scope: Scope): string =>
    scope === ALL_TRAFFIC
      ? 'Bytes'
      : scope === BETWEEN_MODULES
        ? 'Into switches'
        : scope.where.replace(/^./, (c) => c.toUpperCase());
  const classes = shown.flatMap((scope) => scope.classes(report) ?? []);
  const messages = MESSAGE_CLASSES.map((name) => classes[0][name].messages);
  return {
    title: marked('Traffic by class', report),
    columns: [
      { title: '' },
      { title: 'Messages' },
      ...shown.map((scope): Column => ({ title: title(scope), format: 'bytes' })),
    ],
    rows: [
      ...MESSAGE_CLASSES.map((name, i) => [className(name), messages[i], ...classes.map((each) => each[name].bytes)]),
      ['Total', sum(messages), ...classes.map(bytesOf)],
    ],
    notes: [scopes.includes(BETWEEN_MODULES) ? `${CLASS_NOTE} ${SWITCH_NOTE}` : CLASS_NOTE],
  };
}

function trafficOfRuns(title: string, reports: readonly RunResult[], scope: Scope, note: string): Table {
  const table = sideBySide(title, reports, [
    ...MESSAGE_CLASSES.map(
      (name): Line => ({
        name: className(name),
        format: 'bytes',
        value: (report) => scope.classes(report)?.[name].bytes,
      }),
    ),
    { name: 'Total', format: 'bytes', value: (report) => trafficOf(report, scope) },
  ]);
  return { ...table, notes: [note] };
}

export function trafficTable(reports: readonly RunResult[]): Table | undefined {
  const [scope] = scopesOf(reports);
  if (!scope) return undefined;
  if (reports.length === 1) return trafficOfRun(reports[0]);
  if (scope === BETWEEN_MODULES) {
    const title = 'Traffic between modules, by class: into the switches';
    return trafficOfRuns(title, reports, scope, `${CLASS_NOTE} ${BETWEEN_MODULES_NOTE}`);
  }
  const title = scope === ALL_TRAFFIC ? 'Traffic by class' : `Traffic ${scope.where}, by class`;
  return trafficOfRuns(title, reports, scope, CLASS_NOTE);
}

/** The other direction of a comparison's `trafficTable`. That of a single run has both. */
export function outgoingTable(reports: readonly RunResult[]): Table | undefined {
  if (reports.length === 1 || scopesOf(reports)[0] !== BETWEEN_MODULES) return undefined;
  const note = 'These are the bytes that the switches send to the sockets of their own modules.';
  return trafficOfRuns('Traffic between modules, by class: out of the switches', reports, OUT_OF_SWITCHES, note);
}

const SHOWN_ELSEWHERE =
  /^(seconds|cycles|accesses|tasks|edges|steals|failed|skipped|cancelled|sampling\..*|traffic\.(total|interNode|interModule)\..*)$/;

/** Whatever else the machine counted, under its name in the JSON report. */
export function counterTable(reports: readonly RunResult[]): Table | undefined {
  const counters = new Map(reports.map((report) => [report, countersOf(report)]));
  const all = [...counters.values()];
  const names = [...new Set(all.flatMap((each) => [...each.keys()]))].filter(
    (name) => !SHOWN_ELSEWHERE.test(name) && all.some((each) => each.get(name)),
  );
  if (names.length === 0) return undefined;
  const sections = [...new Set(names.map((name) => name.split('.')[0]))];
  const lines = sections
    .flatMap((section) => names.filter((name) => name.split('.')[0] === section))
    .map(
      (name): Line => ({
        name,
        format: /\.\w*[bB]ytes$/.test(name) ? 'bytes' : undefined,
        value: (report) => counters.get(report)?.get(name),
      }),
    );
  return {
    ...sideBySide('Counters', reports, lines),
    notes: ['Counters that are zero are left out. cores.* is the first-level cache, summed over the cores.'],
  };
}

const FIRST_CORE_COUNTERS = [
  'reads',
  'writes',
  'readMisses',
  'writeMisses',
  'upgrades',
  'evictions',
  'writebacks',
  'invalidations',
  'downgrades',
];

/** The first-level counters of each core that made an access. */
export function coreTable(report: RunResult): Table | undefined {
  const { cores = [] } = report;
  const names = [...new Set([...FIRST_CORE_COUNTERS, ...Object.keys(cores[0] ?? {}).sort()])] as (keyof CoreCounters)[];
  const rows = cores.flatMap((core, i) =>
    core.reads + core.writes > 0 ? [[i, ...names.map((name) => core[name] ?? null)]] : [],
  );
  if (rows.length === 0) return undefined;
  const titles = names.map((name) => name.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`));
  return {
    title: marked('First-level caches', report),
    columns: ['core', ...titles].map((title) => ({ title })),
    rows,
    notes: ["Each row counts the events in one core's first-level cache."],
  };
}
