/** The figures of the paper's sections II and V, beside ours. */
import { resolveMachine } from '../../../machine/build/resolve.js';
import { Machine } from '../../../machine/machine.js';
import type { Table } from '../../../report/study.js';
import { comparisonTable, type Figure, percentChange } from '../common/comparison.js';
import {
  type Metric,
  type Metrics,
  MODE_KEYS,
  MODES,
  type Mode,
  meanOf,
  NCRT_COSTS,
  PROGRAM_NAMES,
  type ProgramName,
} from './runs.js';

/** By directory ratio. */
const STORAGE_KB = { 1: 4224, 2: 2112, 4: 1056, 8: 528, 16: 264, 64: 66, 256: 16.5 };
const AREA_MM2 = [106.08, 53.92, 34.08, 21.28, 14.88, 6.18, 2.64];

/** The mean over the nine programs, or one program's value. */
function percent(label: string, published: Figure['published'], metric: Metric, program?: ProgramName): Figure {
  return program
    ? { label: `${label}, ${program} alone`, unit: '%', published, ours: metric(program) }
    : { label, unit: '%', published, ours: meanOf(metric) };
}

function directoryUse(m: Metrics): Figure[] {
  const lines = (mode: Mode, published: number, program?: ProgramName): Figure =>
    percent(`Lines never accessed coherently, ${MODES[mode]}`, published, m.neverCoherent(mode), program);
  const occupancy = (mode: Mode, published: number): Figure =>
    percent(`Occupancy, ${MODES[mode]}`, published, m.occupancy(mode));
  const label = 'Accesses left by RaCCD';
  const accesses = m.directoryAccesses(['raccd', 1]);
  const annotated = PROGRAM_NAMES.filter((program) => program !== 'JPEG').map(accesses);
  return [
    lines('pt', 26.9),
    lines('raccd', 78.6),
    lines('raccd', 0, 'JPEG'),
    percent(label, 26, accesses),
    { label: `${label}, least`, unit: '%', published: 6, ours: Math.min(...annotated) },
    { label: `${label}, most apart from JPEG`, unit: '%', published: 37, ours: Math.max(...annotated) },
    percent(label, 94.8, accesses, 'JPEG'),
    occupancy('full', 65.7),
    occupancy('pt', 20.3),
    occupancy('raccd', 10.8),
    percent('Energy saved by RaCCD', 71, m.energySaved(['raccd', 1])),
    percent('Energy saved by RaCCD with ADR', 86, m.energySaved(['raccd+adr', 1])),
    percent('Energy that ADR saves of what RaCCD leaves', 50, m.energySaved(['raccd+adr', 1], ['raccd', 1])),
  ];
}

function smallestDirectory(m: Metrics): Figure[] {
  const accesses = (mode: Mode, ratio: number): number => meanOf(m.directoryAccesses([mode, ratio]));
  return MODE_KEYS.map((mode) => ({
    label: `Growth from 1:1, ${MODES[mode]}`,
    unit: '%',
    published: { above: 0 },
    ours: percentChange(accesses(mode, 256), accesses(mode, 1)),
  }));
}

function time(m: Metrics): Figure[] {
  const slowdown = (mode: Mode, ratio: number, published: Figure['published'], program?: ProgramName): Figure =>
    percent(`${MODES[mode]} at 1:${ratio}`, published, m.slowdown([mode, ratio]), program);
  return [
    slowdown('full', 2, 22),
    slowdown('full', 256, 71),
    slowdown('full', 256, 8.6, 'MD5'),
    slowdown('full', 256, 171, 'Jacobi'),
    slowdown('pt', 1, { below: 2 }),
    slowdown('pt', 1, 9.2, 'Kmeans'),
    slowdown('pt', 8, 15),
    slowdown('raccd', 1, { below: 2 }),
    slowdown('raccd', 1, 14.6, 'Kmeans'),
    slowdown('raccd', 8, 0.9),
    slowdown('raccd', 64, 2.8),
    slowdown('raccd', 256, 10),
    percent('ADR, over RaCCD without it', 0, m.slowdown(['raccd+adr', 1], ['raccd', 1])),
    ...Object.entries(NCRT_COSTS).map(([latency, cost]) =>
      percent(
        `NCRT latency ${latency}, over latency 0`,
        cost,
        m.slowdown(['raccd', 1, Number(latency)], ['raccd', 1, 0]),
      ),
    ),
  ];
}

function cacheAndNetwork(m: Metrics): Figure[] {
  const hits = (mode: Mode, ratio: number, published: number): Figure =>
    percent(`LLC hit rate, ${MODES[mode]} at 1:${ratio}`, published, m.llcHitRate([mode, ratio]));
  const traffic = (mode: Mode, published: number): Figure =>
    percent(`Growth of traffic from 1:1 to 1:256, ${MODES[mode]}`, published, m.trafficGrowth(mode, 256));
  return [
    hits('full', 1, 56),
    hits('full', 4, 27),
    hits('full', 256, 24),
    hits('pt', 1, 55),
    hits('pt', 256, 47),
    hits('raccd', 1, 55),
    hits('raccd', 256, 51),
    traffic('full', 91),
    traffic('pt', 19),
    traffic('raccd', 15),
  ];
}

export function storage(): Figure[] {
  return Object.entries(STORAGE_KB).map(([ratio, published]) => {
    const machine = new Machine(resolveMachine('raccd-16', { 'directory.ratio': Number(ratio) }));
    return { label: `1:${ratio}`, unit: 'KB', published, ours: machine.counter('directory.storageBytes') / 1024 };
  });
}

const MEANS = ['Means of the nine programs, unless a row names one.'];

export const PUBLISHED_TABLES: readonly ((metrics: Metrics) => Table)[] = [
  (m) => comparisonTable('The directory at 1:1', directoryUse(m), MEANS),
  (m) => comparisonTable('Directory accesses at 1:256', smallestDirectory(m), MEANS),
  (m) => comparisonTable('Slowdown against full coherence at 1:1', time(m), MEANS),
  (m) => comparisonTable('The shared cache and the network', cacheAndNetwork(m), MEANS),
];

export function storageTable(): Table {
  return comparisonTable('Table III: directory storage', storage(), [
    `The published areas (${AREA_MM2.join(', ')} mm²) come from a circuit model, and have no counterpart here.`,
  ]);
}
