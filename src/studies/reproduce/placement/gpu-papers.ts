import type { Table } from '../../../report/study.js';
import { comparisonTable } from '../common/comparison.js';
import type { StudyContext } from '../common/study.js';
import { percents } from './cpu-papers.js';
import { sharingOnGpus, sparsePrograms } from './programs.js';
import { meanCut, meanGain, meanPercent, programsNote, runGrid, under, type Variant } from './trials.js';

/** GRIT's section VI-A, on 4 GPUs: its gain over each uniform scheme, and the faults that it cuts. */
const UNIFORM = { 'on-touch': [60, 39], 'access-counter': [49, 55], duplication: [29, 16] };
const PATTERNS = ['private', 'read-shared', 'write-shared', 'producer-consumer', 'mixed'];

/** TAFE's sections 6.1 and 6.3, on the chiplet system. */
const TAFE = { trafficCut: 34, staticTrafficCut: 13, gain: 45, gainOverStatic: 10, accuracy: 91 };

export async function gritTables(context: StudyContext): Promise<Table[]> {
  const setting = { machine: 'multi-gpu-4' };
  const { banded, bfs } = sparsePrograms(context.quick);
  const programs = [...PATTERNS.map((pattern) => sharingOnGpus(pattern, context.quick)), banded, bfs];
  const names = ['grit', ...Object.keys(UNIFORM), 'first-touch'];
  const outcomes = await runGrid(
    context,
    setting,
    programs,
    names.map((name) => under(name)),
  );
  const [grit, ...rest] = outcomes;
  const figures = Object.entries(UNIFORM).flatMap(([name, published], i) =>
    percents(`grit over ${name}`, ['speed gained', 'faults cut'], published, [
      meanGain(grit, rest[i]),
      meanCut(grit, rest[i], 'faults'),
    ]),
  );
  return [
    comparisonTable('GRIT (Wang, Li, Jaleel, Yang, Tang)', figures, [
      programsNote(setting, programs),
      'The paper gives no latency for faults, links or memory, so ours are placeholders, and only the order of the schemes means much.',
    ]),
    {
      title: "Time under each scheme, over GRIT's",
      columns: [{ title: 'Program' }, ...names.slice(1).map((title) => ({ title, format: 'ratio' as const }))],
      rows: programs.map(({ label }, p) => [label, ...rest.map((each) => each[p].cycles / grit[p].cycles)]),
    },
  ];
}

export async function tafeTables(context: StudyContext): Promise<Table[]> {
  const setting = { machine: 'chiplet-8' };
  const programs = Object.values(sparsePrograms(context.quick));
  const baseline: Variant = { ...under('first-touch'), regime: 'di' };
  const variants = [baseline, under('tafe'), under('tafe', { 'tafe.footprints': 'static' }), under('first-touch')];
  const [base, ...rest] = await runGrid(context, setting, programs, variants);
  const [all, staticOnly] = rest;
  const figures = percents(
    'tafe',
    [
      'off-chip traffic cut',
      'the same, static footprints only',
      'speed gained',
      'speed gained over static footprints',
      'accuracy of the estimate',
    ],
    Object.values(TAFE),
    [
      meanCut(all, base, 'interNodeBytes'),
      meanCut(staticOnly, base, 'interNodeBytes'),
      meanGain(all, base),
      meanGain(all, staticOnly),
      meanPercent(all, ({ policy }) => policy.estimateAccuracy),
    ],
  );
  return [
    comparisonTable('TAFE (Punniyamurthy, Gerstlauer)', figures, [
      programsNote(setting, programs),
      'The baseline is regime di: pages spread evenly, and one queue.',
    ]),
    {
      title: "Off-chip traffic, over the baseline's",
      columns: [
        { title: 'Program' },
        ...['tafe', 'static footprints', 'NAFT, first touch'].map((title) => ({ title, format: 'percent' as const })),
      ],
      rows: programs.map(({ label }, p) => [
        label,
        ...rest.map((each) => each[p].interNodeBytes / base[p].interNodeBytes),
      ]),
    },
  ];
}
