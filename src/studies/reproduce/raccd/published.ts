/** The figures of the paper's sections II and V, beside ours. */
import { resolveMachine } from '../../../machine/build/resolve.js';
import { Machine } from '../../../machine/machine.js';
import type { Table } from '../../../report/study.js';
import { comparisonTable, type Figure, percentChange } from '../common/comparison.js';
import {
  ACCESSES,
  ADR_ENERGY,
  ENERGY,
  HIT_RATE,
  type Measure,
  NEVER_COHERENT,
  OCCUPANCY,
  SLOWDOWN,
  TRAFFIC,
  WRITEBACKS,
} from './measures.js';
import { type Metric, type Metrics, meanOf, type Subject, valueFor } from './metrics.js';
import type { Results } from './results.js';
import { ADR, MODE_KEYS, MODES, nameOf, PROGRAM_NAMES, type Variant } from './runs.js';

/** By directory ratio. */
const STORAGE_KB = { 1: 4224, 2: 2112, 4: 1056, 8: 528, 16: 264, 64: 66, 256: 16.5 };
const AREA_MM2 = [106.08, 53.92, 34.08, 21.28, 14.88, 6.18, 2.64];
/** The paper's cost, in percent, of each NCRT latency over none. */
const NCRT_COSTS = { 1: 0.1, 2: 0.5, 3: 0.7, 5: 1.2, 10: 3.5 };

export const ANNOTATED = PROGRAM_NAMES.filter((program) => program !== 'JPEG');

/** A published percentage, and how ours is found. */
interface Claim {
  readonly label: string;
  readonly published: Figure['published'];
  ours(m: Metrics): number;
}

function claim(
  label: string,
  published: Claim['published'],
  metric: (m: Metrics) => Metric,
  subject: Subject = 'Mean',
): Claim {
  return {
    label: subject === 'Mean' ? label : `${label}, ${subject} alone`,
    published,
    ours: (m) => valueFor(subject, metric(m)),
  };
}

function quoted({ label, quotes, of }: Measure): Claim[] {
  return quotes.map(([subject, variant, published]) =>
    claim(`${label}, ${nameOf(variant)} at 1:${variant[1]}`, published, (m) => of(m, variant), subject),
  );
}

/** By how much RaCCD's mean lies below another mode's, at one size. */
function advantage(what: string, { of }: Measure, [mode, ratio]: Variant, published: number): Claim {
  const ours = (m: Metrics): number => -percentChange(meanOf(of(m, ['raccd', ratio])), meanOf(of(m, [mode, ratio])));
  return { label: `${what} that RaCCD saves over ${nameOf([mode, ratio])} at 1:${ratio}`, published, ours };
}

const accessesLeft = (m: Metrics): number[] => ANNOTATED.map(m.directoryAccesses(['raccd', 1]));

const DIRECTORY: Claim[] = [
  ...quoted(NEVER_COHERENT),
  ...quoted(ACCESSES),
  { label: 'Accesses left by RaCCD, least', published: 6, ours: (m) => Math.min(...accessesLeft(m)) },
  { label: 'Accesses left by RaCCD, most apart from JPEG', published: 37, ours: (m) => Math.max(...accessesLeft(m)) },
  advantage('Accesses', ACCESSES, ['pt', 16], 53),
  advantage('Accesses', ACCESSES, ['pt', 256], 38),
  ...MODE_KEYS.map((mode) => ({
    label: `Growth of accesses from 1:1 to 1:256, ${MODES[mode]}`,
    published: { above: 0 },
    ours: (m: Metrics) =>
      percentChange(meanOf(m.directoryAccesses([mode, 256])), meanOf(m.directoryAccesses([mode, 1]))),
  })),
  ...quoted(OCCUPANCY),
];

const TIME: Claim[] = [
  ...quoted(SLOWDOWN),
  claim('Slowdown, PT at 1:1', { below: 2 }, (m) => m.slowdown(['pt', 1])),
  claim('Slowdown, RaCCD at 1:1', { below: 2 }, (m) => m.slowdown(['raccd', 1])),
  claim('ADR, over RaCCD without it', 0, (m) => m.slowdown(ADR, ['raccd', 1])),
  ...Object.entries(NCRT_COSTS).map(([latency, cost]) =>
    claim(`NCRT latency ${latency}, over latency 0`, cost, (m) =>
      m.slowdown(['raccd', 1, Number(latency)], ['raccd', 1, 0]),
    ),
  ),
];

const CACHE_AND_NETWORK: Claim[] = [
  ...quoted(HIT_RATE),
  ...quoted(TRAFFIC),
  ...quoted(WRITEBACKS),
  {
    label: 'Growth of write-backs, most apart from Kmeans',
    published: 0.2,
    ours: (m) => {
      const others = PROGRAM_NAMES.filter((program) => program !== 'Kmeans');
      return Math.max(...others.map(m.writebackGrowth('pt')), ...others.map(m.writebackGrowth('raccd')));
    },
  },
];

const adrSaves = (published: number, subject?: Subject): Claim =>
  claim('Energy that ADR saves RaCCD', published, (m) => m.energySaved(ADR, ['raccd', 1]), subject);

const ENERGY_USE: Claim[] = [
  ...quoted(ENERGY),
  ...quoted(ADR_ENERGY).slice(1),
  advantage('Energy', ENERGY, ['pt', 1], 45),
  advantage('Energy', ENERGY, ['pt', 256], 43),
  advantage('Energy', ENERGY, ['full', 256], 80),
  adrSaves(50),
  adrSaves(13, 'JPEG'),
  adrSaves(78, 'CG'),
];

const CLAIMS = {
  "The directory's use": DIRECTORY,
  'Time against full coherence at 1:1': TIME,
  'The shared cache and the network': CACHE_AND_NETWORK,
  "The directory's energy": ENERGY_USE,
};

export const PUBLISHED_TABLES = Object.entries(CLAIMS).map(([title, claims]) => (results: Results): Table => {
  const figures = claims.map(({ label, published, ours }): Figure => {
    const spread = results.range(ours, results.repeats);
    const choices = results.range(ours, results.choices.values());
    return {
      label,
      unit: '%',
      published,
      ours: ours(results.usual),
      ...(spread && { spread }),
      ...(choices && { choices }),
    };
  });
  return comparisonTable(title, figures, ['Means of the nine programs, unless a row names one.']);
});

export function storage(): Figure[] {
  const directories = Object.entries(STORAGE_KB).map(([ratio, published]) => {
    const machine = new Machine(resolveMachine('raccd-16', { 'directory.ratio': Number(ratio) }));
    const ours = machine.counter('directory.storageBytes') / 1024;
    return { label: `Directory at 1:${ratio}`, unit: 'KB', published, ours };
  });
  // An NCRT entry is two physical addresses, which are as long as the paper's tags.
  const { cores, ncrt, directory, l1, lineSize } = resolveMachine('raccd-16');
  const kilobytes = (bitsPerCore: number): number => (cores * bitsPerCore) / 8 / 1024;
  return [
    ...directories,
    { label: 'All NCRTs', unit: 'KB', published: 5.25, ours: kilobytes(ncrt.entries * 2 * directory.tagBits) },
    { label: 'All NC bits', unit: 'KB', published: 1, ours: kilobytes(l1.size / lineSize) },
  ];
}

export function storageTable(): Table {
  return comparisonTable('Storage', storage(), [
    `The directory's published areas (${AREA_MM2.join(', ')} mm²) come from a circuit model, and have no counterpart here.`,
  ]);
}
