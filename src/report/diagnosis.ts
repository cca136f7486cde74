/** What the check and the profile found, as sentences and tables. */

import type { Costs, Invalidations, NamedCosts, Profile, RefCosts } from '../analysis/profile/result.js';
import type { RefStream } from '../traces/compression/stream-metrics.js';
import { count, formatNumber, formatPercent, shortPath } from './format.js';
import { bytesOf, sum } from './measures.js';
import type { Cell, Column, Table } from './study.js';
import type { Finding, RunResult } from './types.js';

/** One thing to look at: where, what happens there, and what to do about it. */
export interface Diagnosis {
  heading: string;
  message: string;
  remedy?: string;
}

const MOST_FINDINGS = 20;
const MOST_CORES_NAMED = 8;
const STALE_REMEDY = 'Declare every region that the task shares with another, or pass it as untracked.';

export const placeOf = ({ file, line }: { file?: string; line?: number }): string =>
  file ? `${shortPath(file)}${line ? `:${line}` : ''}` : '';

const joined = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');

function describeFinding(finding: Finding): Diagnosis {
  const { kind, kernel, array } = finding;
  const where = placeOf(finding);
  const lead = `${where ? `${where}: ` : ''}${kind}`;
  if (finding.kind !== 'stale-load') {
    const heading = joined(
      lead,
      `kernel ${kernel}`,
      `argument ${finding.argument}`,
      count(finding.count, 'access', 'accesses'),
    );
    return { heading, message: finding.message, remedy: finding.remedy };
  }
  const { core, address, cycle, task } = finding;
  return {
    heading: joined(lead, kernel && `kernel ${kernel}`, array && `array ${array}`, task >= 0 && `task ${task}`),
    message: `Core ${core} would load stale data from address 0x${address.toString(16)} in cycle ${formatNumber(cycle)}.`,
    ...(task >= 0 && { remedy: STALE_REMEDY }),
  };
}

/** Faults of declaration come first, as they are what causes stale loads. */
export function checkDiagnoses(findings: readonly Finding[]): Diagnosis[] {
  const ordered = findings.toSorted((a, b) => Number(a.kind === 'stale-load') - Number(b.kind === 'stale-load'));
  const rest = findings.length - MOST_FINDINGS;
  return [
    ...ordered.slice(0, MOST_FINDINGS).map(describeFinding),
    ...(rest > 0 ? [{ heading: `And ${formatNumber(rest)} more`, message: 'The JSON report lists them.' }] : []),
  ];
}

export function profileDiagnoses({ findings }: Profile): Diagnosis[] {
  return findings.slice(0, MOST_FINDINGS).map((finding) => {
    const { kind, kernel, share, message, remedy } = finding;
    const where = placeOf(finding);
    const heading = joined(
      `${where ? `${where}: ` : ''}${kind}`,
      kernel && `kernel ${kernel}`,
      `${formatPercent(share)} of access time`,
    );
    return { heading, message, remedy };
  });
}

const trueSharing = (counts: Invalidations): number =>
  counts.trueLocked + counts.trueUnlocked + counts.trueAcrossRegions;
const falseSharing = (counts: Invalidations): number => counts.falseInRegion + counts.falseAcrossRegions;

/** A table of the first `most` rows; none if there are no rows. */
export function top<Row>(
  title: string,
  rows: readonly Row[],
  most: number,
  columns: Column[],
  cells: (row: Row) => Cell[],
  note?: string,
): Table[] {
  if (rows.length === 0) return [];
  const cut =
    rows.length > most ? [`The first ${most} of ${formatNumber(rows.length)}; the JSON report has the rest.`] : [];
  return [{ title, columns, rows: rows.slice(0, most).map(cells), notes: [...(note ? [note] : []), ...cut] }];
}

function costTable(what: string, rows: readonly NamedCosts[], total: Costs, most: number): Table[] {
  const numa = total.interNodeBytes > 0;
  const columns: Column[] = [
    { title: what },
    { title: 'Access time', format: 'percent' },
    { title: 'Accesses' },
    { title: 'L1 misses' },
    { title: 'Coherence misses' },
    { title: 'Traffic', format: 'bytes' },
    ...(numa ? [{ title: 'Remote reads' }] : []),
  ];
  return top(
    `By ${what.toLowerCase()}`,
    rows,
    most,
    columns,
    (row) => [
      row.name,
      row.cycles / total.cycles,
      row.accesses,
      row.l1.misses,
      row.coherenceMisses,
      bytesOf(row.traffic),
      ...(numa ? [row.memory.remote] : []),
    ],
    `Each row counts one ${what.toLowerCase()}'s accesses, and their share of the time that all accesses took.`,
  );
}

export const costTables = ({ kernels, arrays, lines, total }: Profile, most: number): Table[] => [
  ...costTable('Kernel', kernels, total, most),
  ...costTable('Array', arrays, total, most),
  ...costTable('Source line', lines, total, most),
];

const percentColumns = (...titles: string[]): Column[] => titles.map((title) => ({ title, format: 'percent' }));
const plainColumns = (...titles: string[]): Column[] => titles.map((title) => ({ title }));

function reuseTables(refs: readonly RefCosts[], most: number): Table[] {
  const pairs = refs
    .flatMap(({ name, evictors }) => evictors.map((evictor) => ({ name, ...evictor })))
    .sort((a, b) => b.count - a.count);
  return [
    ...top(
      'Reuse in the first-level cache',
      refs,
      most,
      [...plainColumns('Reference', 'Hits', 'Misses'), ...percentColumns('Temporal hits', 'Spatial reuse')],
      ({ name, l1 }) => [name, l1.hits, l1.misses, l1.temporalHits / l1.hits, l1.spatialReuse],
      'Spatial reuse is the part of a line that was touched before its eviction.',
    ),
    ...top(
      'Evictors',
      pairs,
      most,
      [...plainColumns('Lines brought in by', 'Evicted by', 'Level', 'Times'), ...percentColumns('Share')],
      ({ name, ref, level, count, share }) => [name, ref, `L${level}`, count, share],
      'Each row counts the lines of one reference that another pushed out of a cache.',
    ),
  ];
}

function sharingTables(refs: readonly RefCosts[], most: number): Table[] {
  const all = ({ received }: RefCosts): number => trueSharing(received) + falseSharing(received);
  const victims = refs.filter((ref) => all(ref) > 0).sort((a, b) => all(b) - all(a));
  const pairs = victims.flatMap((victim) =>
    [...new Set(victim.invalidators.map(({ ref }) => ref))].map((store) => {
      const own = victim.invalidators.filter(({ ref }) => ref === store).sort((a, b) => a.core - b.core);
      const times = sum(own.map(({ count }) => count));
      return {
        name: victim.name,
        store,
        cores: own.length > MOST_CORES_NAMED ? count(own.length, 'core') : own.map(({ core }) => core).join(', '),
        times,
        share: times / all(victim),
      };
    }),
  );
  return [
    ...top(
      'Invalidations received',
      victims,
      most,
      plainColumns(
        'Reference',
        'False, in region',
        'False, across',
        'True, ordered',
        'True, unordered',
        'True, across',
      ),
      ({ name, received: r }) => [
        name,
        r.falseInRegion,
        r.falseAcrossRegions,
        r.trueLocked,
        r.trueUnlocked,
        r.trueAcrossRegions,
      ],
      'A region runs from one taskwait to the next. Unordered true sharing suggests a race.',
    ),
    ...top(
      'Invalidating stores',
      pairs.sort((a, b) => b.times - a.times),
      most,
      [...plainColumns('Lines brought in by', 'Invalidated by', 'Cores', 'Times'), ...percentColumns('Share')],
      ({ name, store, cores, times, share }) => [name, store, cores, times, share],
      "Each row counts the lines of one reference that another core's store took away.",
    ),
  ];
}

export function lossyTables({ lossy }: Profile): Table[] {
  if (!lossy) return [];
  const { method, loads, stores, accuracy } = lossy;
  const kept = `It kept ${formatNumber(loads.kept)} of ${count(loads.all, 'load')} and ${formatNumber(stores.kept)} of ${count(stores.all, 'store')}.`;
  const columns = [...plainColumns('Top lines by'), ...percentColumns('Coverage'), ...plainColumns('False positives')];
  return top(
    `Sampled tracing (${method}) against the full trace`,
    accuracy,
    accuracy.length,
    columns,
    (row) => [row.metric, row.coverage, row.falsePositives],
    kept,
  );
}

/** Footprint fidelity makes one access to a line, which says nothing of reuse or sharing within it. */
export function referenceTables({ profile, config }: RunResult, most: number): Table[] {
  if (!profile || config.fidelity === 'footprint') return [];
  return [...reuseTables(profile.refs, most), ...sharingTables(profile.refs, most), ...lossyTables(profile)];
}

export function streamTables(streams: readonly RefStream[], most: number): Table[] {
  const columns = [
    ...plainColumns('Reference', 'Place', 'Accesses'),
    ...percentColumns('Regular'),
    ...plainColumns('Mean run', 'Strides (bytes)'),
  ];
  return top(
    'Address streams',
    streams,
    most,
    columns,
    ({ ref, site, accesses, regularity, meanLength, strides }) => [
      ref,
      site?.file ? placeOf(site) : null,
      accesses,
      regularity,
      meanLength,
      strides.commonest
        .slice(0, 3)
        .map(({ value, share }) => `${value} (${formatPercent(share)})`)
        .join(', ') || null,
    ],
    "Regular is the share of a reference's accesses that lie in runs with a fixed stride.",
  );
}

/** What LimitLESS's worker-set profiler saw. */
export function workerSetTables({ limitless }: RunResult, most: number): Table[] {
  const { sites = [], readOnly = [] } = limitless?.profile ?? {};
  const columns = plainColumns(
    'Array',
    'Kernel',
    'Lines',
    'Smallest set',
    'Median set',
    'Largest set',
    'Trapped writes',
  );
  const advice = readOnly.length > 0 ? `A value for limitless.readOnly: ${JSON.stringify(readOnly)}` : undefined;
  const cells = (site: (typeof sites)[number]): Cell[] => [
    site.array,
    site.kernel,
    site.lines,
    site.smallest,
    site.median,
    site.largest,
    site.writes,
  ];
  return top('Worker sets of the lines that overflowed', sites, most, columns, cells, advice);
}
