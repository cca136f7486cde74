/** The sentences that open a report. */

import type { ProfileFinding } from '../analysis/profile/result.js';
import { MESSAGE_CLASSES, type MessageClassName } from '../machine/parts/network/messages.js';
import { formatBytes } from '../support/units.js';
import { placeOf } from './diagnosis.js';
import { nativeNotes, speedNotes, speedSentence } from './fast-paths.js';
import { count, formatNumber, formatPercent, formatRatio, formatSeconds, formatValue, shorten } from './format.js';
import {
  ALL_TRAFFIC,
  busyShare,
  bytesOf,
  missRate,
  namesOf,
  properName,
  remoteShare,
  scopesOf,
  timeOf,
  trafficOf,
} from './measures.js';
import { prefetchSentence } from './prefetch.js';
import { qualified, samplingNotes } from './sampling.js';
import type { Finding, RunResult } from './types.js';

export const CLASS_MEANINGS: Record<MessageClassName, string> = {
  DWB: 'write-backs',
  DTC: 'data to caches',
  HREQ: 'requests',
  SNP: 'snoops',
  HRSP: 'snoop responses',
  NDR: 'completions',
};

/** Differences below this share are called none. */
const NOTICEABLE = 0.01;

export const list = (items: readonly string[]): string =>
  new Intl.ListFormat('en-GB', { type: 'conjunction' }).format(items);

const same = <T>(values: readonly T[]): T | undefined =>
  values.every((value) => value === values[0]) ? values[0] : undefined;

export function programOf({ program, trace }: RunResult): string | undefined {
  if (!trace) return program;
  return `${trace.files[0]}${trace.files.length > 1 ? ` and ${count(trace.files.length - 1, 'more file')}` : ''} (${trace.format} trace)`;
}

/** What was run and on what, as far as the runs agree. */
export function subjectOf(reports: readonly RunResult[]): string {
  const shared = (part: (report: RunResult) => string | false | undefined): string[] => {
    const text = same(reports.map(part));
    return text ? [text] : [];
  };
  const params = Object.keys(reports[0].params ?? {}).flatMap((name) =>
    shared(({ params }) => params?.[name] != null && `${name}=${shorten(formatValue(params[name]), 40)}`),
  );
  const [program = 'The program'] = shared(programOf);
  const [place] = shared(({ backend, config }) => (backend === 'threads' ? 'threads' : config.machine?.name));
  const settings = [
    ...shared(({ config: { workers, machine } }) => {
      if (!machine) return workers !== undefined && count(workers, 'worker');
      const cores = count(machine.cores, 'core');
      if (workers !== undefined && workers > machine.cores) return `${count(workers, 'thread')} on ${cores}`;
      return workers === undefined || workers === machine.cores ? cores : `${formatNumber(workers)} of ${cores}`;
    }),
    ...shared(({ config: { machine } }) => machine && machine.nodes.length > 1 && count(machine.nodes.length, 'node')),
    ...shared(({ config }) => config.regime && properName(config.regime)),
    ...shared(({ config }) => config.machine?.protocol.toUpperCase()),
    ...shared(({ config }) => config.coherence && `${properName(config.coherence)} coherence`),
    ...shared(({ config }) => config.fidelity && `${config.fidelity} fidelity`),
    ...shared(
      ({ varied }) => reports.length > 1 && varied && !/^(regime|coherence)$/.test(varied.key) && `by ${varied.key}`,
    ),
  ];
  return `${program}${params.length > 0 ? ` (${params.join(', ')})` : ''}${place ? ` on ${place}` : ''}${settings.length > 0 ? `: ${settings.join(', ')}` : ''}`;
}

function ofThreads(report: RunResult): string {
  const { tasks = 0, config, seconds, timeline } = report;
  const busy = timeline?.id.length
    ? `; from the first task to the last, ${formatPercent(busyShare(timeline))} of the workers' time went to tasks`
    : '';
  return `${count(tasks, 'task')} ran in ${formatSeconds(seconds)} on ${count(config.workers ?? 1, 'worker')}, start-up included${busy}.`;
}

function ofSimulation(report: RunResult): string {
  const [scope] = scopesOf([report]);
  const classes = scope?.classes(report);
  const rate = missRate(report);
  if (!classes || rate === undefined) return 'The run made no memory access on the simulated machine.';
  const time = `In ${formatSeconds(timeOf(report))} of simulated time`;
  const bytes = bytesOf(classes);
  const [largest] = MESSAGE_CLASSES.toSorted((a, b) => classes[b].bytes - classes[a].bytes);
  const mix =
    bytes > 0 ? `, ${formatPercent(classes[largest].bytes / bytes)} of it ${CLASS_MEANINGS[largest]} (${largest})` : '';
  if (scope === ALL_TRAFFIC) {
    return `${time}, ${formatPercent(rate)} of ${count(report.accesses ?? 0, 'access', 'accesses')} missed the first-level cache and caused ${formatBytes(bytes)} of traffic${mix}.`;
  }
  const remote = remoteShare(report);
  return `${time}, ${formatBytes(bytes)} moved ${scope.where}${mix}${remote === undefined ? '' : `; ${formatPercent(remote)} of memory reads were remote`}.`;
}

const isFlat = (values: readonly number[]): boolean => Math.max(...values) <= Math.min(...values) * (1 + NOTICEABLE);

/** `99.2% less traffic between modules than DFT`. */
function versus(what: string, fewer: string, value: number, base: number, baseName: string): string {
  if (isFlat([value, base])) return `the same ${what} as ${baseName}, within 1%`;
  if (value < base) return `${formatPercent(1 - value / base).replace('>', 'over ')} ${fewer} ${what} than ${baseName}`;
  if (base === 0) return `more ${what} than ${baseName}`;
  if (value >= 2 * base) return `${formatRatio(value / base)} the ${what} of ${baseName}`;
  return `${formatPercent(value / base - 1)} more ${what} than ${baseName}`;
}

function ofComparison(reports: readonly RunResult[]): string {
  const names = namesOf(reports);
  if (same(reports.map(({ backend }) => backend)) === undefined) {
    return `${list(reports.map((report, i) => `${names[i]} takes ${formatSeconds(timeOf(report))} of ${report.backend === 'sim' ? 'simulated' : 'wall'} time`))}.`;
  }
  const times = reports.map(timeOf);
  const [scope] = scopesOf(reports);
  const measure =
    reports[0].varied?.key === 'coherence'
      ? { what: 'directory accesses', fewer: 'fewer', values: reports.map(({ directory }) => directory?.accesses ?? 0) }
      : scope && {
          what: scope === ALL_TRAFFIC ? 'traffic' : `traffic ${scope.where}`,
          fewer: 'less',
          values: reports.map((report) => trafficOf(report, scope) ?? 0),
        };
  const against = (run: number, base: number): string =>
    measure ? versus(measure.what, measure.fewer, measure.values[run], measure.values[base], names[base]) : '';
  const extremes = (values: readonly number[]): [number, number] => [
    values.indexOf(Math.min(...values)),
    values.indexOf(Math.max(...values)),
  ];

  // Deactivation is there to relieve the directory, so that comes before the time.
  if (reports[0].varied?.key === 'coherence' && measure && !isFlat(measure.values)) {
    const [least, most] = extremes(measure.values);
    const [time, base] = [times[least], times[most]];
    const speed = isFlat([time, base])
      ? 'takes the same time within 1%'
      : time < base
        ? `is ${formatRatio(base / time)} as fast`
        : `takes ${formatPercent(time / base - 1)} longer`;
    return `${names[least]} has ${against(least, most)}, and ${speed}.`;
  }
  if (isFlat(times)) {
    const alike = `${names.length > 4 ? `All ${names.length} runs` : list(names)} take the same time within 1%`;
    if (!measure || isFlat(measure.values)) return `${alike}${measure ? `, and have the same ${measure.what}` : ''}.`;
    const [least, most] = extremes(measure.values);
    return `${alike}; ${names[least]} has ${against(least, most)}.`;
  }
  const [best, worst] = extremes(times);
  const named = names.length === 3 || reports[0].varied?.key === 'regime' ? [...names.keys()] : [best, worst];
  const winners = named.filter((run) => isFlat([times[run], times[best]]));
  const rivals = named.filter((run) => !winners.includes(run));
  const speeds =
    times[best] > 0
      ? `: ${list(rivals.map((run) => `${formatRatio(times[run] / times[best])} as fast as ${names[run]}`))}`
      : '';
  if (winners.length === 1)
    return `${names[best]} is fastest${speeds}${measure ? `, with ${against(best, worst)}` : ''}.`;
  const tie = `${list(winners.map((run) => names[run]))} are fastest, within 1% of each other${speeds}.`;
  return measure ? `${tie} ${names[best]} has ${against(best, worst)}.` : tie;
}

export const findingCount = (reports: readonly RunResult[]): number =>
  reports.reduce((total, { findings }) => total + (findings?.length ?? 0), 0);

const at = (place: Parameters<typeof placeOf>[0]): string => (placeOf(place) ? ` at ${placeOf(place)}` : '');

function ofCheck(findings: readonly Finding[]): string {
  const first = findings.find(({ kind }) => kind !== 'stale-load') ?? findings[0];
  const what = `${first.kind}${first.kernel ? ` in kernel ${shorten(first.kernel, 60)}` : ''}${at(first)}`;
  return `The check found ${count(findings.length, 'problem')}${findings.length > 1 ? ', first' : ':'} ${what}.`;
}

function ofProfile(finding: ProfileFinding): string {
  const array = finding.array && !finding.array.startsWith('(') ? ` on "${shorten(finding.array, 60)}"` : '';
  return `Look first at ${finding.kind.replaceAll('-', ' ')}${array}${at(finding)}, which accounts for ${formatPercent(finding.share)} of all access time.`;
}

export function findingOf(reports: readonly RunResult[]): string {
  if (findingCount(reports) > 0) return ofCheck(reports.flatMap(({ findings }) => findings ?? []));
  if (reports.length > 1) return qualified(ofComparison(reports), reports);
  const [report] = reports;
  const advice = prefetchSentence(report);
  if (advice) return advice;
  if (report.profile?.findings.length) return ofProfile(report.profile.findings[0]);
  return report.backend === 'threads'
    ? [ofThreads(report), speedSentence(report) ?? []].flat().join(' ')
    : qualified(ofSimulation(report), reports);
}

function notesOfRun(report: RunResult): string[] {
  const { notes, host, trace, profile } = report;
  return [
    samplingNotes(report),
    notes,
    host?.notes,
    speedNotes(report),
    nativeNotes(report),
    trace?.notes,
    profile?.notes,
  ].flatMap((each) => each ?? []);
}

/** Each note once; one that holds for only some runs names them. */
export function notesOf(reports: readonly RunResult[], names: readonly string[] = namesOf(reports)): string[] {
  const holders = new Map<string, string[]>();
  for (const [i, report] of reports.entries()) {
    for (const note of new Set(notesOfRun(report))) holders.set(note, [...(holders.get(note) ?? []), names[i]]);
  }
  return [...holders].map(([note, runs]) => {
    if (runs.length === reports.length) return note;
    return `${runs.length > 3 ? `${runs.length} of ${reports.length} runs` : list(runs)}: ${note}`;
  });
}
