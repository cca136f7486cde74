import type { Table } from '../../../report/study.js';
import { comparisonTable, type Figure } from '../common/comparison.js';
import type { StudyContext } from '../common/study.js';
import { cpuPrograms, cpuSetting } from './programs.js';
import { meanCut, meanGain, meanPercent, type Outcome, programsNote, runGrid, under } from './trials.js';

/** Cruz's sections 6.3.2 and 6.4.1: accuracy, time saved and interchip traffic saved. */
const MAPPING = { lapt: [75.7, 10.1, 66.6], sammu: [79.7, 10.9, 66.8], ipm: [78.7, 11.4, 57.1] };
const FIRST_TOUCH_ACCURACY = 63.1;

/** Marathe's sections 7 and 8: coverage, useful fraction and remote accesses cut. */
const FEEDBACK: [source: string, interval: number, published: number[]][] = [
  ['loads', 1, [99, 93, 54]],
  ['loads', 10, [94, 87, 55]],
  ['loads', 200, [47, 40, 28]],
  ['tlb', 1, [74, 58, 29]],
];

/** Awasthi's sections 4.3 and 4.7: throughput gained, DRAM latency cut (530 cycles to 325 and 258), energy cut. */
const CONTROLLERS = { 'adaptive-first-touch': [17.1, 38.7, 14.1], 'controller-migration': [34.8, 51.3, -5.2] };

export function percents(name: string, labels: string[], published: number[], ours: number[]): Figure[] {
  return labels.map((label, i) => ({ label: `${name}: ${label}`, unit: '%', published: published[i], ours: ours[i] }));
}

const accuracyOf = (outcomes: Outcome[]): number => meanPercent(outcomes, ({ accuracy }) => accuracy);

export async function mappingTable(context: StudyContext): Promise<Table> {
  const setting = cpuSetting('mapping-4x2', context.quick);
  const { jacobi, blocks, mixed } = cpuPrograms(context.quick);
  const programs = [jacobi, blocks, mixed];
  const variants = ['interleave', 'first-touch', ...Object.keys(MAPPING)].map((name) => under(name));
  const [base, firstTouch, ...rest] = await runGrid(context, setting, programs, variants);
  const figures = Object.entries(MAPPING).flatMap(([name, published], i) =>
    percents(name, ['accuracy', 'time saved', 'interchip traffic saved'], published, [
      accuracyOf(rest[i]),
      meanCut(rest[i], base, 'cycles'),
      meanCut(rest[i], base, 'interNodeBytes'),
    ]),
  );
  return comparisonTable(
    'Mapping in the MMU (Cruz)',
    [...percents('first-touch', ['accuracy'], [FIRST_TOUCH_ACCURACY], [accuracyOf(firstTouch)]), ...figures],
    [
      programsNote(setting, programs),
      'Savings are over interleaved pages. Only pages move here: tasks have no threads to map.',
    ],
  );
}

export async function feedbackTable(context: StudyContext): Promise<Table> {
  const setting = cpuSetting('mapping-4x2', context.quick);
  const { blocks, mixed } = cpuPrograms(context.quick);
  const programs = [blocks, mixed];
  const variants = FEEDBACK.map(([source, interval]) =>
    under('feedback', { 'feedback.source': source, 'feedback.interval': interval }),
  );
  const [base, ...rest] = await runGrid(context, setting, programs, [under('first-touch'), ...variants]);
  const figures = FEEDBACK.flatMap(([source, interval, published], i) =>
    percents(`${source}, 1 in ${interval}`, ['coverage', 'useful fraction', 'remote reads cut'], published, [
      meanPercent(rest[i], ({ policy }) => policy.coverage),
      meanPercent(rest[i], ({ policy }) => policy.usefulFraction),
      meanCut(rest[i], base, 'remoteReads'),
    ]),
  );
  return comparisonTable('Feedback-directed placement (Marathe, Thakkar, Mueller)', figures, [
    programsNote(setting, programs),
    'Cuts are over first touch. The paper profiles one time step, and we profile the whole run, so sparse samples still cover most pages.',
  ]);
}

export async function controllersTable(context: StudyContext): Promise<Table> {
  const setting = { ...cpuSetting('controllers-4', context.quick), regime: 'dft' as const };
  const { jacobi, serialJacobi, stream } = cpuPrograms(context.quick);
  const programs = [jacobi, serialJacobi, stream];
  const variants = ['first-touch', ...Object.keys(CONTROLLERS)].map((name) => under(name));
  const [base, ...rest] = await runGrid(context, setting, programs, variants);
  const figures = Object.entries(CONTROLLERS).flatMap(([name, published], i) =>
    percents(name, ['throughput gained', 'DRAM latency cut', 'DRAM energy cut'], published, [
      meanGain(rest[i], base),
      meanCut(rest[i], base, 'dramLatency'),
      meanCut(rest[i], base, 'dramEnergy'),
    ]),
  );
  return comparisonTable('Several memory controllers (Awasthi, Nellans, Sudan, Balasubramonian, Davis)', figures, [
    programsNote(setting, programs),
    'Over the nearest controller, under regime dft. Our latency is that at the controller, without the network.',
  ]);
}
